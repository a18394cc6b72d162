/** The folder of the workers' sockets outlives a host that is upgraded, so it names the host that may remove it. */
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const OWNER_FILE = "owner";

export function giveFolder(folder: string, hostPid: number): void {
  writeFileSync(join(folder, OWNER_FILE), String(hostPid));
}

export function removeOwnFolder(folder: string, hostPid: number): void {
  try {
    if (Number(readFileSync(join(folder, OWNER_FILE), "utf8")) === hostPid)
      rmSync(folder, { recursive: true, force: true });
  } catch {}
}

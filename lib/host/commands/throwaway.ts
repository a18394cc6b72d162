/** What `--throwaway` does, for `selvedge/testing`. */
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setFlagsFromString } from "node:v8";
import type { Shutdown } from "../shutdown";

/** A parent's end closes its child's stdin, however it comes about. */
export function stopWithStdin(): void {
  process.stdin.resume().once("close", () => process.emit("SIGTERM"));
}

/** A data folder that is removed at shutdown. */
export async function passingDataFolder(shutdown: Shutdown): Promise<string> {
  // Optimising the embedded database costs seconds, which a short life does not repay.
  for (const flag of ["--no-wasm-tier-up", "--no-wasm-dynamic-tiering"]) setFlagsFromString(flag);
  const folder = await mkdtemp(join(tmpdir(), "selvedge-throwaway-"));
  shutdown.add("release", () => rm(folder, { recursive: true, force: true }));
  return folder;
}

import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setFlagsFromString } from "node:v8";
import type { Shutdown } from "./shutdown";

/**
 * For `selvedge/testing`: returns a data folder that is removed at shutdown, and stops the server when
 * its stdin closes, which happens however its parent ends.
 */
export async function beThrowaway(shutdown: Shutdown): Promise<string> {
  // Optimising the embedded database costs seconds, which a short life does not repay.
  for (const flag of ["--no-wasm-tier-up", "--no-wasm-dynamic-tiering"]) setFlagsFromString(flag);
  const folder = await mkdtemp(join(tmpdir(), "selvedge-throwaway-"));
  shutdown.add("release", () => rm(folder, { recursive: true, force: true }));
  process.stdin.resume().once("close", () => process.emit("SIGTERM"));
  return folder;
}

import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Shutdown } from "./shutdown";

/**
 * For `selvedge/testing`: returns a data folder that is removed at shutdown, and stops the server when
 * its stdin closes, which happens however its parent ends.
 */
export async function beThrowaway(shutdown: Shutdown): Promise<string> {
  const folder = await mkdtemp(join(tmpdir(), "selvedge-throwaway-"));
  shutdown.add("release", () => rm(folder, { recursive: true, force: true }));
  process.stdin.resume().once("close", () => process.emit("SIGTERM"));
  return folder;
}

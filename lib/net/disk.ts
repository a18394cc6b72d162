import { renameSync, rmSync, statfsSync, writeFileSync } from "node:fs";

/** What uploads and images leave free, so that they cannot stop purges and publishes. */
export const DATABASE_RESERVE_BYTES = 64 * 1024 * 1024;

/** The room on a folder's disk. Some network file systems do not say, and then there is no limit. */
export function freeBytes(folder: string): number {
  try {
    const { blocks, bavail, bsize } = statfsSync(folder);
    if (blocks > 0) return bavail * bsize;
  } catch {}
  return Number.POSITIVE_INFINITY;
}

/** Replaces a file whole or not at all. Only its owner may read it. */
export function writePrivateFile(file: string, text: string): void {
  const draft = `${file}.new`;
  try {
    writeFileSync(draft, text, { mode: 0o600, flush: true });
    renameSync(draft, file);
  } finally {
    rmSync(draft, { force: true });
  }
}

import {
  closeSync,
  fchmodSync,
  fsyncSync,
  openSync,
  renameSync,
  rmSync,
  statfsSync,
  writeFileSync,
} from "node:fs";
import { hostname } from "node:os";
import type { DataDisk } from "@/lib/protocol/rpc/edge-queries";

/** What uploads and images leave free, so that they cannot stop purges and publishes. */
export const DATABASE_RESERVE_BYTES = 64 * 1024 * 1024;

/** The room on a folder's disk, and its size. Some network file systems do not say. */
function measureDisk(folder: string): { freeBytes: number; sizeBytes: number } | undefined {
  try {
    const { blocks, bavail, bsize } = statfsSync(folder);
    if (blocks > 0) return { freeBytes: bavail * bsize, sizeBytes: blocks * bsize };
  } catch {}
  return undefined;
}

/** Where the file system does not say, there is no limit. */
export function freeBytes(folder: string): number {
  return measureDisk(folder)?.freeBytes ?? Number.POSITIVE_INFINITY;
}

export function readDataDisk(folder: string): DataDisk | undefined {
  const room = measureDisk(folder);
  return room && { machine: hostname(), folder, ...room };
}

/** Replaces a file whole or not at all. Only its owner may read it, unless `mode` says otherwise. */
export function writePrivateFile(file: string, text: string, mode?: number): void {
  const draft = `${file}.new`;
  try {
    // Root may be writing in the server's folder, and must not follow a link that was left there.
    rmSync(draft, { force: true });
    const descriptor = openSync(draft, "wx", 0o600);
    try {
      if (mode) fchmodSync(descriptor, mode);
      writeFileSync(descriptor, text);
      fsyncSync(descriptor);
    } finally {
      closeSync(descriptor);
    }
    renameSync(draft, file);
  } finally {
    rmSync(draft, { force: true });
  }
}

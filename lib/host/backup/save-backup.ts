import { createWriteStream } from "node:fs";
import { mkdir, rename, rm } from "node:fs/promises";
import { dirname } from "node:path";
import { pipeline } from "node:stream/promises";
import { createGzip } from "node:zlib";
import {
  diskFull,
  errorMessage,
  isDiskFull,
  isSelvedgeError,
  SelvedgeError,
} from "@/lib/protocol/errors";
import { type Contents, readBackup } from "./read-backup";

export function draftOf(file: string): string {
  return `${file}.part`;
}

/** Compresses a backup into a file that only its owner may read. It gets its name once it has been read back whole. */
export async function saveBackup(
  backup: AsyncIterable<Uint8Array>,
  file: string,
): Promise<Contents> {
  const draft = draftOf(file);
  try {
    await mkdir(dirname(file), { recursive: true, mode: 0o700 });
    await rm(draft, { force: true });
    await pipeline(
      backup,
      // The embedded database waits for this, so speed matters more than size.
      createGzip({ level: 1 }),
      createWriteStream(draft, { flags: "wx", mode: 0o600, flush: true }),
    );
    const contents = await readBackup(draft);
    await rename(draft, file);
    return contents;
  } catch (error) {
    await rm(draft, { force: true }).catch(() => {});
    if (isSelvedgeError(error)) throw error;
    if (isDiskFull(error)) throw diskFull(`The disk that holds ${dirname(file)}`);
    throw new SelvedgeError("unavailable", `Could not save ${file}: ${errorMessage(error)}`);
  }
}

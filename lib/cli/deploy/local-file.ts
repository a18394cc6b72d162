import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";
import { sep } from "node:path";
import { errorCode, errorMessage } from "@/lib/protocol/errors";
import { LIMITS } from "@/lib/protocol/limits";
import { SIZE_PREFIX_BYTES } from "@/lib/protocol/routing/static-files";
import { CliError } from "../outcome";

export interface FoundFile {
  /** Within the deployment, with forward slashes. */
  path: string;
  /** On this machine. */
  location: string;
}

export interface LocalFile extends FoundFile {
  hash: string;
  bytes: number;
}

export function isInside(folder: string, location: string): boolean {
  return location === folder || location.startsWith(folder.endsWith(sep) ? folder : folder + sep);
}

/** For `catch`: says which path could not be read, and why. */
export function cannotRead(path: string): (error: unknown) => never {
  return (error) => {
    if (error instanceof CliError) throw error;
    const causes: Record<string, string> = {
      ENOENT: "it does not exist",
      EACCES: "permission is denied",
      EISDIR: "it is a folder",
      ENOTDIR: "it is not a folder",
    };
    const cause = causes[errorCode(error) ?? ""] ?? errorMessage(error);
    throw new CliError("unreadable_file", `Cannot read ${path}: ${cause}.`);
  };
}

async function digest(file: FoundFile): Promise<LocalFile> {
  const hash = createHash("sha256");
  let bytes = 0;
  for await (const chunk of createReadStream(file.location) as AsyncIterable<Buffer>) {
    bytes += chunk.length;
    if (bytes > LIMITS.staticFileBytes) {
      throw new CliError(
        "file_too_large",
        `${file.path} is larger than ${LIMITS.staticFileBytes / 1024 ** 2} MB, the limit for one file.`,
      );
    }
    hash.update(chunk);
  }
  return { ...file, hash: hash.digest("hex"), bytes };
}

export function hashFile(file: FoundFile): Promise<LocalFile> {
  return digest(file).catch(cannotRead(file.path));
}

export function sizePrefix(bytes: number): Buffer {
  const prefix = Buffer.alloc(SIZE_PREFIX_BYTES);
  prefix.writeUIntBE(bytes, 0, SIZE_PREFIX_BYTES);
  return prefix;
}

export function changedMeanwhile({ path }: FoundFile): CliError {
  return new CliError("file_changed", `${path} changed while it was being deployed. Deploy again.`);
}

/** The body of an upload. */
export async function* pack(
  files: LocalFile[],
  onBytes?: (bytes: number) => void,
): AsyncGenerator<Buffer> {
  for (const file of files) {
    yield sizePrefix(file.bytes);
    let left = file.bytes;
    // One byte to spare shows whether the file has grown, and keeps a small file's buffer small.
    for await (const chunk of createReadStream(file.location, {
      end: left,
    }) as AsyncIterable<Buffer>) {
      left -= chunk.length;
      if (left < 0) break;
      onBytes?.(chunk.length);
      yield chunk;
    }
    if (left !== 0) throw changedMeanwhile(file);
  }
}

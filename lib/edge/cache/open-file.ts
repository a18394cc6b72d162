import { open } from "node:fs/promises";
import type { Readable } from "node:stream";
import type { FairShare } from "../budgets/fair-share";
import { projectOverloaded } from "../model/edge-error";
import type { ByteRange } from "./reply";

/** A body that is the whole of a file from `offset` on. */
export interface FileBody {
  path: string;
  offset: number;
  length: number;
}

/**
 * Opens a body on disk, and rejects unless it is whole, so that the failure can still be answered.
 * The file counts against the project's share of descriptors until the stream has closed.
 */
export async function openFile(
  descriptors: FairShare,
  projectId: string,
  { path, offset, length }: FileBody,
  range?: ByteRange,
): Promise<Readable> {
  if (!descriptors.take(projectId)) throw projectOverloaded("open files");
  let file: Awaited<ReturnType<typeof open>> | undefined;
  try {
    file = await open(path);
    // Short of its stated length, a response would run on into the next.
    if ((await file.stat()).size !== offset + length) throw new Error(`${path} is cut short`);
    return file
      .createReadStream({ start: offset + (range?.start ?? 0), end: range && offset + range.end })
      .once("close", () => descriptors.giveBack(projectId));
  } catch (error) {
    descriptors.giveBack(projectId);
    await file?.close();
    throw error;
  }
}

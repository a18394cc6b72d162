import { open } from "node:fs/promises";
import type { ServerResponse } from "node:http";
import { pipeline } from "node:stream/promises";
import { errorCode } from "@/lib/protocol/errors";
import { projectOverloaded } from "../model/edge-error";
import type { Exchange } from "../model/request";

export interface FilePart {
  path: string;
  /** The size that the whole file should have. */
  fileBytes: number;
  start?: number;
  end?: number;
}

/**
 * Sends a file from disk at the visitor's pace. `begin` writes the head, and says whether a body is to
 * follow. It is called only once the file is open and whole, so a failure before that can still be answered.
 */
export async function streamFile(
  { edge, site, note }: Exchange,
  response: ServerResponse,
  { path, fileBytes, start, end }: FilePart,
  begin: () => boolean,
): Promise<void> {
  if (!edge.fetches.take(site.project.id)) throw projectOverloaded("open files");
  note.hasFetched = true;
  let file: Awaited<ReturnType<typeof open>> | undefined;
  try {
    file = await open(path);
    // Short of its stated length, a response would run on into the next.
    if ((await file.stat()).size !== fileBytes) throw new Error(`${path} is cut short`);
    if (!response.destroyed && begin())
      await pipeline(file.createReadStream({ start, end }), response);
  } catch (error) {
    const visitorLeft = errorCode(error)?.startsWith("ERR_STREAM_") && response.destroyed;
    if (!visitorLeft) throw error;
  } finally {
    edge.fetches.giveBack(site.project.id);
    await file?.close();
  }
}

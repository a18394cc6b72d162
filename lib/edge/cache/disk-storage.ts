import { closeSync, fstatSync, openSync, readSync, statSync } from "node:fs";
import { open, readdir, readFile, rm } from "node:fs/promises";
import { join } from "node:path";
import type { Readable } from "node:stream";
import { setImmediate } from "node:timers/promises";
import { LRUCache } from "lru-cache";
import type { Logger } from "pino";
import { DATABASE_RESERVE_BYTES } from "@/lib/net/disk";
import { FileStore, isHash } from "@/lib/net/file-store";
import type { FairShare } from "../budgets/fair-share";
import { projectOverloaded } from "../model/edge-error";
import type { Entry } from "../model/entry";
import type { ByteRange } from "./reply";
import type { BodyStorage, IncomingBody } from "./store";

const LENGTH_BYTES = 4;
/** A file takes whole blocks, and counting them keeps tiny bodies from outgrowing the cap. */
const BLOCK_BYTES = 4096;
const HOT_BYTES = 32 * 1024 * 1024;
/** How long a start reads descriptions before it lets requests through. */
const LOAD_TURN_MS = 2;
const DRAFT_MS = 60_000;

/** A body that is the whole of a file from `offset` on. */
export interface FileBody {
  path: string;
  offset: number;
  length: number;
  /** Set if the file is another worker's, which may remove it at any time. */
  isBorrowed?: boolean;
}

/** What `restore` is told of a file that is another worker's. */
export const FOREIGN = Symbol("foreign");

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

function readAt(file: number, position: number, length: number): Buffer {
  const buffer = Buffer.allocUnsafe(length);
  return buffer.subarray(0, readSync(file, buffer, 0, length, position));
}

/**
 * Gives nothing unless the file is whole. It blocks, because a start reads tens of thousands of
 * these, and five trips to the thread pool for each cost far more than the reads.
 */
function readDescription(path: string): [unknown, FileBody] | undefined {
  let file: number | undefined;
  try {
    file = openSync(path, "r");
    const { size } = fstatSync(file);
    const jsonBytes = Math.min(readAt(file, 0, LENGTH_BYTES).readUInt32BE(), size);
    const description = JSON.parse(readAt(file, LENGTH_BYTES, jsonBytes).toString());
    const offset = LENGTH_BYTES + jsonBytes;
    const length = size - offset;
    return description.bytes === length ? [description, { path, offset, length }] : undefined;
  } catch {
    return undefined;
  } finally {
    if (file !== undefined) closeSync(file);
  }
}

function isNew(path: string): boolean {
  return Date.now() - (statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0) < DRAFT_MS;
}

/** Bodies in files. A file holds the length of a description, the description as JSON, and then the body. */
export class DiskStorage<Head> implements BodyStorage<FileBody, Head> {
  /** Set once the files have passed to another worker. None is removed from then on. */
  isReleased = false;
  private readonly files: FileStore;
  /** Bodies by path. Requests for one that is being read share the read. */
  private readonly hot = new LRUCache<string, Buffer, FileBody>({
    maxSize: HOT_BYTES,
    sizeCalculation: (body) => body.length + BLOCK_BYTES,
    ignoreFetchAbort: true,
    async fetchMethod(path, _stale, { context: { offset, length } }) {
      const body = (await readFile(path)).subarray(offset);
      return body.length === length ? body : undefined;
    },
  });

  constructor(
    folder: string,
    /** What a later run needs in order to rebuild the head. No two entries may have the same. */
    private readonly describe: (head: Head) => object,
    private readonly services: { fetches: FairShare; log: Logger },
  ) {
    this.files = new FileStore(folder, DATABASE_RESERVE_BYTES);
  }

  async write(head: Head, { length, chunks }: IncomingBody): Promise<FileBody> {
    const json = Buffer.from(JSON.stringify({ ...this.describe(head), bytes: length }));
    const prefix = Buffer.alloc(LENGTH_BYTES);
    prefix.writeUInt32BE(json.length);
    async function* content() {
      yield* [prefix, json];
      yield* chunks;
    }
    const path = this.files.path(await this.files.put(content()));
    return { path, offset: LENGTH_BYTES + json.length, length };
  }

  read(body: FileBody, projectId: string, range?: ByteRange): Promise<Readable> {
    return openFile(this.services.fetches, projectId, body, range);
  }

  /** The whole of a body in memory, or nothing if its file has gone or been damaged. */
  load(body: FileBody): Promise<Buffer | undefined> {
    return this.hot.fetch(body.path, { context: body }).catch(() => undefined);
  }

  sizeOf({ body }: Entry<FileBody>): number {
    if (body.isBorrowed) return BLOCK_BYTES;
    return Math.ceil((body.offset + body.length) / BLOCK_BYTES) * BLOCK_BYTES;
  }

  count({ body }: Entry<FileBody>, step: 1 | -1): void {
    if (step > 0) return;
    this.hot.delete(body.path);
    if (!body.isBorrowed && !this.isReleased) this.remove(body.path);
  }

  /**
   * The entries that earlier runs left. It removes each file that is torn, or of which `rebuild` makes nothing.
   * In a folder that `isShared`, a new draft is one that another worker is writing.
   */
  async restore(
    rebuild: (description: unknown) => Head | typeof FOREIGN | undefined,
    isShared = false,
  ) {
    const entries: (Head & { body: FileBody })[] = [];
    let turnEndsAt = 0;
    for (const name of await readdir(this.files.folder).catch(() => [])) {
      if (performance.now() >= turnEndsAt) {
        await setImmediate();
        turnEndsAt = performance.now() + LOAD_TURN_MS;
      }
      const path = join(this.files.folder, name);
      const [description, body] = (isHash(name) && readDescription(path)) || [];
      const head = body && rebuild(description);
      if (head === FOREIGN) continue;
      if (head) entries.push({ ...head, body });
      else if (!isShared || isHash(name) || !isNew(path)) this.remove(path);
    }
    return entries;
  }

  private remove(path: string): void {
    rm(path, { force: true }).catch((err: unknown) =>
      this.services.log.warn({ err }, "Could not remove a file of the cache"),
    );
  }
}

import { buffer } from "node:stream/consumers";
import { type DataPosition, POSITION_HEADER, parsePosition } from "@/lib/protocol/apps";
import { currentRequest } from "../request-scope";
import { edgeTags } from "./edge-tags";
import { feed, nowMs } from "./purge-feed";
import { revalidate } from "./revalidate";
import { beginWork, claimWork, endWork } from "./work-in-progress";

/** Times are in seconds, apart from `timestamp`. */
interface Terms {
  tags: string[];
  timestamp: number;
  stale: number;
  revalidate: number;
  expire: number;
}

interface Entry extends Terms {
  value: ReadableStream<Uint8Array>;
}

export interface StoredResult extends Terms {
  bytes: Buffer;
  position: DataPosition | undefined;
}

export interface ResultStore {
  get(key: string): Promise<StoredResult | undefined>;
  set(key: string, result: StoredResult): Promise<void>;
}

function streamOf(bytes: Buffer): ReadableStream<Uint8Array> {
  return new ReadableStream({
    start(controller) {
      // A copy, since whoever reads it may take its memory over.
      controller.enqueue(new Uint8Array(bytes));
      controller.close();
    },
  });
}

/** One of Next.js's `cacheHandlers`: the results of `'use cache'` functions, made to heed purges. */
export class UseCacheHandler {
  private readonly writing = new Map<string, Promise<void>>();

  constructor(private readonly store: ResultStore) {}

  /** Next.js calls this once in a request, before its first look-up. */
  refreshTags(): Promise<void> {
    return feed.catchUp(parsePosition(currentRequest()?.request.headers[POSITION_HEADER]));
  }

  /** Tells Next.js that `get` checks the page's own tags. */
  async getExpiration(): Promise<number> {
    return Number.POSITIVE_INFINITY;
  }

  async get(key: string, softTags: string[] = []): Promise<Entry | undefined> {
    await this.writing.get(key);
    const found = await this.store.get(key);
    if (!found || !this.isUsable(found, softTags)) return void beginWork(key);
    if (nowMs() > found.timestamp + found.revalidate * 1000) beginWork(key);
    const { bytes, position: _, ...terms } = found;
    return { ...terms, value: streamOf(bytes) };
  }

  async set(key: string, pending: Promise<Entry>): Promise<void> {
    const writing = this.write(key, pending);
    this.writing.set(key, writing);
    await writing;
    if (this.writing.get(key) === writing) this.writing.delete(key);
  }

  updateTags(tags: string[], durations?: { expire?: number }): Promise<void> {
    return revalidate(tags, durations);
  }

  private isUsable({ position, timestamp, expire, tags }: StoredResult, softTags: string[]) {
    if (nowMs() > timestamp + expire * 1000) return false;
    return !feed.isPurged({ position, atMs: timestamp, tags: edgeTags([...tags, ...softTags]) });
  }

  private async write(key: string, pending: Promise<Entry>): Promise<void> {
    const position = claimWork(key);
    try {
      const { value, tags, timestamp, stale, revalidate, expire } = await pending;
      const bytes = await buffer(value);
      if (expire > 0)
        await this.store.set(key, { tags, timestamp, stale, revalidate, expire, bytes, position });
    } catch {
      // The function failed, which Next.js reports to its caller. There is nothing to keep.
    } finally {
      endWork(key);
    }
  }
}

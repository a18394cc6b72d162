import { buffer } from "node:stream/consumers";
import { type DataPosition, POSITION_HEADER, parsePosition } from "@/lib/protocol/http/app-headers";
import { currentRequest, type RequestScope } from "../runtime/request-scope";
import { edgeTags } from "./edge-tags";
import { feed, nowMs } from "./purge-feed";
import { revalidate } from "./revalidate";
import { unshareIfPurged, watchJoiners } from "./shared-results";
import { takeStaleData } from "./stale-data";
import { oldestStamp, stampTags, withoutStamps } from "./stamp-tags";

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

/** How far the purges had been followed before each request's first look-up, and so before its functions ran. */
const requestStamps = new WeakMap<RequestScope, DataPosition | undefined>();

function streamOf(bytes: Buffer): ReadableStream<Uint8Array> {
  return new ReadableStream({
    start(controller) {
      // A copy, since whoever reads it may take its memory over.
      controller.enqueue(new Uint8Array(bytes));
      controller.close();
    },
  });
}

/** Terms with which Next.js renews a result. A page that shares the look-up takes this lifetime, and allows no shorter one. */
function pastRevalidate(): Partial<Terms> {
  return { revalidate: 1, timestamp: nowMs() - 1001 };
}

/** One of Next.js's `cacheHandlers`: the results of `'use cache'` functions, made to heed purges. */
export class UseCacheHandler {
  private readonly writing = new Map<string, Promise<void>>();

  constructor(private readonly store: ResultStore) {}

  /** Next.js calls this once in a request, before its first look-up. */
  async refreshTags(): Promise<void> {
    const scope = currentRequest();
    await feed.catchUp(parsePosition(scope?.request.headers[POSITION_HEADER]));
    if (scope && !requestStamps.has(scope)) requestStamps.set(scope, feed.position);
  }

  /** Tells Next.js that `get` checks the page's own tags. */
  async getExpiration(): Promise<number> {
    return Number.POSITIVE_INFINITY;
  }

  async get(key: string, softTags: string[] = []): Promise<Entry | undefined> {
    await this.writing.get(key);
    const found = await this.store.get(key);
    if (!found || nowMs() > found.timestamp + found.expire * 1000) return undefined;
    const { bytes, position, tags, ...terms } = found;
    const known = edgeTags([...tags, ...softTags]);
    const state = feed.judge({ position, atMs: terms.timestamp, tags: known });
    if (state === "deleted" || (state === "stale" && !(position && takeStaleData())))
      return undefined;
    const value = streamOf(bytes);
    watchJoiners(value, state === "stale" ? edgeTags(tags) : undefined);
    if (state === "fresh") return { ...terms, value, tags: [...tags, ...stampTags(feed.position)] };
    // With its old stamp, whatever is made from it is stale too.
    return { ...terms, ...pastRevalidate(), value, tags: [...tags, ...stampTags(position)] };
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

  private async write(key: string, pending: Promise<Entry>): Promise<void> {
    const scope = currentRequest();
    try {
      const { value, tags: given, timestamp, stale, revalidate, expire } = await pending;
      const position = oldestStamp(scope && requestStamps.get(scope), given);
      const tags = withoutStamps(given);
      // The requests that share this result read its tags once `set` has resolved.
      given.push(...stampTags(position));
      const bytes = await buffer(value);
      if (expire > 0)
        await this.store.set(key, { tags, timestamp, stale, revalidate, expire, bytes, position });
      await unshareIfPurged({ position, atMs: timestamp, tags: edgeTags(tags) });
    } catch {
      // The function failed, which Next.js reports to its caller. There is nothing to keep.
    }
  }
}

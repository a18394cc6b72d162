import { createRequire } from "node:module";
import { join } from "node:path";
import {
  type DataPosition,
  formatPosition,
  POSITION_HEADER,
  parsePosition,
} from "@/lib/protocol/apps";
import { LIMITS } from "@/lib/protocol/limits";
import { splitTags, TAG_HEADER } from "@/lib/protocol/tags";
import { edgeTags } from "./edge-tags";
import { feed, nowMs } from "./purge-feed";
import { revalidate } from "./revalidate";
import { currentStamp } from "./work-in-progress";

const BUILT_IN = "next/dist/server/lib/incremental-cache/file-system-cache";
const NEXT_TAG_HEADER = "x-next-cache-tags";

type Headers = Record<string, string | string[] | number | undefined>;

/** As much of a page, a route handler's response or a `fetch` as concerns purging. */
interface Value {
  kind: string;
  headers?: Headers;
  /** A `fetch` has no headers of its own to keep its stamp in. */
  selvedgePosition?: string;
}

interface Stored {
  lastModified: number;
  value: Value | null;
}

interface LookUp {
  tags?: string[];
  softTags?: string[];
}

interface Handler {
  get(key: string, context: LookUp): Promise<Stored | null>;
  set(key: string, value: Value | null, context: unknown): Promise<void>;
  revalidateTag(tags: string | string[], durations?: { expire?: number }): Promise<void>;
  resetRequestCache(): void;
}

interface Options {
  serverDistDir?: string;
  _requestHeaders?: Headers;
}

const builtIn = new Map<string, new (options: Options) => Handler>();

/** The cache that the app's own copy of Next.js would have used. */
function openBuiltIn(options: Options): Handler | undefined {
  const folder = options.serverDistDir;
  if (!folder) return undefined;
  const BuiltIn = builtIn.get(folder) ?? createRequire(join(folder, "_"))(BUILT_IN).default;
  builtIn.set(folder, BuiltIn);
  return new BuiltIn(options);
}

function pageTags({ headers }: Value): string[] {
  return edgeTags([String(headers?.[NEXT_TAG_HEADER] ?? "")]);
}

/**
 * A response's headers with what the edge needs. They go in the value, not on the current response,
 * because Next.js answers concurrent requests from one look-up.
 */
function edgeHeaders(value: Value, position: DataPosition | undefined): Headers {
  const tags = splitTags([value.headers?.[TAG_HEADER] ?? [], pageTags(value)].flat().join(","));
  const headers = { ...value.headers };
  delete headers[POSITION_HEADER];
  if (position) headers[POSITION_HEADER] = formatPosition(position);
  // The edge would drop some tags, and with them the purges of those tags.
  if (tags.length > LIMITS.tagsPerResponse) headers["vercel-cdn-cache-control"] = "no-store";
  else if (tags.length > 0) headers[TAG_HEADER] = tags.join(",");
  return headers;
}

/** Next.js's `cacheHandler`: its own cache of pages, route handlers and `fetch`, made to heed purges. There is one for each request. */
export class CacheHandler implements Handler {
  private readonly inner: Handler | undefined;
  private readonly told: DataPosition | undefined;
  private caughtUp: Promise<void> | undefined;
  private readonly firstStamp = currentStamp();
  /** The stamp at each key's look-up, which is before any work on it begins. */
  private readonly stamps = new Map<string, DataPosition | undefined>();

  constructor(options: Options) {
    this.inner = openBuiltIn(options);
    this.told = parsePosition(options._requestHeaders?.[POSITION_HEADER]);
  }

  async get(key: string, context: LookUp): Promise<Stored | null> {
    this.caughtUp ??= feed.catchUp(this.told);
    await this.caughtUp;
    this.stamps.set(key, currentStamp());
    const stored = await this.inner?.get(key, context);
    if (!stored) return null;

    const { value, lastModified: atMs } = stored;
    const position = parsePosition(value?.selvedgePosition ?? value?.headers?.[POSITION_HEADER]);
    const asked = edgeTags([...(context.tags ?? []), ...(context.softTags ?? [])]);
    if (feed.isPurged({ position, atMs, tags: [...asked, ...(value ? pageTags(value) : [])] }))
      return null;
    if (!value || value.kind === "FETCH") return stored;
    return { ...stored, value: { ...value, headers: edgeHeaders(value, feed.position) } };
  }

  async set(key: string, value: Value | null, context: unknown): Promise<void> {
    const stamp = this.stamps.has(key) ? this.stamps.get(key) : this.firstStamp;
    this.stamps.delete(key);
    const text = stamp && formatPosition(stamp);
    if (!value || value.kind === "FETCH")
      return this.inner?.set(key, value && { ...value, selvedgePosition: text }, context);

    const kept = { ...value, headers: { ...value.headers, [POSITION_HEADER]: text } };
    // Next.js sends the very object that it has passed in.
    value.headers = edgeHeaders(value, this.reachedBy(value, stamp));
    return this.inner?.set(key, kept, context);
  }

  async revalidateTag(tags: string | string[], durations?: { expire?: number }): Promise<void> {
    await Promise.all([
      this.inner?.revalidateTag(tags, durations),
      revalidate([tags].flat(), durations),
    ]);
  }

  resetRequestCache(): void {
    this.inner?.resetRequestCache();
  }

  /** The latest purge that a page, just rendered, is known to be newer than. */
  private reachedBy(page: Value, stamp: DataPosition | undefined): DataPosition | undefined {
    // While it is behind, the app renders from no cache at all.
    if (feed.isBehind) return this.told;
    const isOvertaken = feed.isPurged({ position: stamp, atMs: nowMs(), tags: pageTags(page) });
    return isOvertaken ? stamp : feed.position;
  }
}

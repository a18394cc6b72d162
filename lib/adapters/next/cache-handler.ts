import {
  type DataPosition,
  formatPosition,
  POSITION_HEADER,
  parsePosition,
} from "@/lib/protocol/http/app-headers";
import { edgeTags } from "./edge-tags";
import { holdLateReaders } from "./hold-late-readers";
import {
  collectedTags,
  emptiedShell,
  type HandlerOptions,
  isOnDemand,
  keyPath,
  loadBuiltInCache,
  readLocales,
  requestHeaders,
  type Value,
} from "./next-internals";
import { ownTag, pathTags, sendPosition } from "./pages-router";
import { feed, nowMs } from "./purge-feed";
import { revalidate } from "./revalidate";
import { oldestStamp } from "./stamp-tags";
import { forEdge, pageTags } from "./stored-value";

interface Stored {
  lastModified: number;
  value: Value | null;
}

interface LookUp {
  kind?: string;
  tags?: string[];
  softTags?: string[];
  /** The shell of a dynamic route, which stands in for a page that is not cached. */
  isFallback?: boolean;
}

interface Handler {
  get(key: string, context: LookUp): Promise<Stored | null>;
  set(key: string, value: Value | null, context: unknown): Promise<void>;
  resetRequestCache(): void;
}

const builtIn = new Map<string, new (options: HandlerOptions) => Handler>();

function openBuiltIn(options: HandlerOptions): Handler | undefined {
  const folder = options.serverDistDir;
  if (!folder) return undefined;
  const BuiltIn = builtIn.get(folder) ?? loadBuiltInCache<Handler>(folder);
  builtIn.set(folder, BuiltIn);
  return new BuiltIn(options);
}

const appLocales = new Map<string, string[]>();

function localesOf({ serverDistDir: folder }: HandlerOptions): string[] {
  if (!folder) return [];
  const locales = appLocales.get(folder) ?? readLocales(folder);
  appLocales.set(folder, locales);
  return locales;
}

/** Next.js's `cacheHandler`: its own cache of pages, route handlers and `fetch`, made to heed purges. There is one for each request. */
export class CacheHandler implements Handler {
  private readonly inner: Handler | undefined;
  private readonly told: DataPosition | undefined;
  private caughtUp: Promise<void> | undefined;
  private readonly firstStamp = feed.position;
  /** The stamp at each key's first look-up, which is before any work on it begins. */
  private readonly stamps = new Map<string, DataPosition | undefined>();
  /** For each page that has been found, what to call once it has been stored anew. */
  private readonly onRenewal = new Map<string, (() => void)[]>();
  private readonly locales: string[];
  /** Set for the request that `res.revalidate` makes, until its page has been purged. */
  private owesPurge: boolean;
  /** A purged page of the Pages Router, which Next.js would store again if its render failed. */
  private purgedPage: Value | undefined;

  constructor(options: HandlerOptions) {
    this.locales = localesOf(options);
    this.owesPurge = isOnDemand(options);
    this.inner = openBuiltIn(options);
    this.told = parsePosition(requestHeaders(options)?.[POSITION_HEADER]);
  }

  async get(key: string, context: LookUp): Promise<Stored | null> {
    const found = await this.find(key, context);
    if (!this.owesPurge || context.kind === "FETCH" || context.isFallback) return found;
    // Next.js renders the page next, whatever was found. That render is newer than the purge, and visitors share it.
    this.owesPurge = false;
    await revalidate([ownTag(keyPath(key))]);
    this.stamps.set(key, feed.position);
    return found;
  }

  private async find(key: string, context: LookUp): Promise<Stored | null> {
    this.caughtUp ??= feed.catchUp(this.told);
    await this.caughtUp;
    if (!this.stamps.has(key)) this.stamps.set(key, feed.position);
    const stored = await this.inner?.get(key, context);
    if (!stored) return null;

    const { value, lastModified: atMs } = stored;
    const position = parsePosition(value?.selvedgePosition ?? value?.headers?.[POSITION_HEADER]);
    const asked = edgeTags([...(context.tags ?? []), ...(context.softTags ?? [])]);
    // A shell from the build also holds the data of the route's built pages, but not their tags.
    const isPagesRouter = context.kind === "PAGES";
    const isBuiltShell = context.isFallback && !position && !isPagesRouter;
    if (isPagesRouter) asked.push(...pathTags(keyPath(key), this.locales));
    const tags = isBuiltShell ? "unknown" : [...asked, ...(value ? pageTags(value) : [])];
    const isPurged = () => feed.isPurged({ position, atMs, tags });
    if (isPurged() && isPagesRouter && !context.isFallback) {
      // It counts as expired. With nothing at all, Next.js would send a fallback, or the 404 that the build found.
      this.purgedPage = value ?? undefined;
      return { value, lastModified: -1 };
    }
    if (isPurged()) {
      const shell = context.isFallback && value && emptiedShell(value);
      return shell ? { ...stored, value: shell } : null;
    }
    if (!value || value.kind === "FETCH") return stored;
    const page = { ...value, ...forEdge(value, feed.position) };
    const renewed = new Promise<void>((resolve) =>
      this.onRenewal.set(key, [...(this.onRenewal.get(key) ?? []), resolve]),
    );
    const held = holdLateReaders(page, { isPurged, renewed });
    return { ...stored, value: isPagesRouter ? sendPosition(held) : held };
  }

  async set(key: string, value: Value | null, context: unknown): Promise<void> {
    try {
      await this.store(key, value, context);
    } finally {
      for (const resolve of this.onRenewal.get(key) ?? []) resolve();
      this.onRenewal.delete(key);
    }
  }

  async revalidateTag(tags: string | string[], durations?: { expire?: number }): Promise<void> {
    // The built-in cache is not told: `get` judges every entry, and must see an empty shell to keep it.
    await revalidate([tags].flat(), durations);
  }

  resetRequestCache(): void {
    this.inner?.resetRequestCache();
  }

  private async store(key: string, value: Value | null, context: unknown): Promise<void> {
    if (value === this.purgedPage) return;
    const began = this.stamps.has(key) ? this.stamps.get(key) : this.firstStamp;
    this.stamps.delete(key);
    const stamp = oldestStamp(began, value ? collectedTags(value) : []);
    const text = stamp && formatPosition(stamp);
    if (!value || value.kind === "FETCH")
      return this.inner?.set(key, value && { ...value, selvedgePosition: text }, context);

    const kept = { ...value, headers: { ...value.headers, [POSITION_HEADER]: text } };
    // Next.js sends the very object that it has passed in.
    Object.assign(value, forEdge(value, this.reachedBy(key, value, stamp)));
    if (value.kind === "PAGES") sendPosition(value);
    return this.inner?.set(key, kept, context);
  }

  /** The latest purge that a page, just rendered, is known to be newer than. */
  private reachedBy(
    key: string,
    page: Value,
    stamp: DataPosition | undefined,
  ): DataPosition | undefined {
    // While it is behind, the app renders from no cache at all.
    if (feed.isBehind) return this.told;
    const tags = page.kind === "PAGES" ? pathTags(keyPath(key), this.locales) : pageTags(page);
    const isOvertaken = feed.isPurged({ position: stamp, atMs: nowMs(), tags });
    return isOvertaken ? stamp : feed.position;
  }
}

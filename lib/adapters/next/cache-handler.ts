import {
  AWAIT_HEADER,
  type DataPosition,
  formatPosition,
  POSITION_HEADER,
  parsePosition,
} from "@/lib/protocol/http/app-headers";
import { edgeTags } from "./edge-tags";
import { holdLateReaders } from "./hold-late-readers";
import {
  collectedTags,
  EXPIRED,
  emptiedShell,
  type HandlerOptions,
  isOfDynamicRoute,
  isOnDemand,
  keyPath,
  loadBuiltInCache,
  readLocales,
  readMissingPages,
  requestHeaders,
  type Stored,
  staleHeaders,
  staleTerms,
  type Value,
} from "./next-internals";
import { ownTag, pathTags, sendPosition } from "./pages-router";
import { feed, nowMs } from "./purge-feed";
import { revalidate } from "./revalidate";
import { takeStaleData } from "./stale-data";
import { oldestStamp } from "./stamp-tags";
import { forEdge, pageTags } from "./stored-value";

interface LookUp {
  kind?: string;
  tags?: string[];
  softTags?: string[];
  revalidate?: number | false;
  /** The shell of a dynamic route, which stands in for a page that is not cached. */
  isFallback?: boolean;
  isRoutePPREnabled?: boolean;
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

const builds = new Map<
  string,
  { locales: string[]; missing?: ReturnType<typeof readMissingPages> }
>();

function buildIn(folder: string) {
  const build =
    builds.get(folder) ??
    (folder
      ? { locales: readLocales(folder), missing: readMissingPages(folder) }
      : { locales: [] });
  builds.set(folder, build);
  return build;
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
  /** What Next.js has been given for purged pages: each value, or the page's key where it got none. */
  private readonly purgedPages = new Set<Value | string>();
  private readonly folder: string;
  private readonly isAwaited: boolean;

  constructor(options: HandlerOptions) {
    this.owesPurge = isOnDemand(options);
    this.folder = options.serverDistDir ?? "";
    this.locales = buildIn(this.folder).locales;
    this.isAwaited = requestHeaders(options)?.[AWAIT_HEADER] !== undefined;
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
    if (!stored) return context.kind === "PAGES" ? this.findMissing(key) : null;

    const { value, lastModified: atMs } = stored;
    const position = parsePosition(value?.selvedgePosition ?? value?.headers?.[POSITION_HEADER]);
    const asked = edgeTags([...(context.tags ?? []), ...(context.softTags ?? [])]);
    // A shell from the build also holds the data of the route's built pages, but not their tags.
    const isPagesRouter = context.kind === "PAGES";
    const isBuiltShell = context.isFallback && !position && !isPagesRouter;
    if (isPagesRouter) asked.push(...pathTags(keyPath(key), this.locales));
    const tags = isBuiltShell ? "unknown" : [...asked, ...(value ? pageTags(value) : [])];
    const judge = () => feed.judge({ position, atMs, tags });
    const state = judge();
    const isPurgedPage = state !== "fresh" && isPagesRouter && !context.isFallback;
    const terms = isPurgedPage && state === "stale" && staleTerms(stored, nowMs());
    if (isPurgedPage && !terms) {
      if (value) this.purgedPages.add(value);
      return { value, lastModified: EXPIRED };
    }
    if (value?.kind === "FETCH") {
      if (state === "fresh") return stored;
      // Next.js renews data that is older than its lifetime.
      const isServed = state === "stale" && context.revalidate !== Infinity && takeStaleData();
      return isServed ? { ...stored, lastModified: Number.MIN_SAFE_INTEGER } : null;
    }
    if (!value) return state === "fresh" ? stored : null;

    const sent = { ...value, ...forEdge(value, feed.position) };
    // Next.js cannot renew a shell that has no HTML.
    const emptied = state !== "fresh" && context.isFallback && emptiedShell(value);
    const headers = state === "stale" && !emptied && staleHeaders(this.folder, sent);
    if (emptied) return { ...stored, value: emptied };
    if (state !== "fresh" && !headers && !terms) {
      if (context.isFallback || !context.isRoutePPREnabled || !isOfDynamicRoute(key, value))
        return null;
      // The route's shell would stand in, and it answers 404 for each of the page's segments that it lacks.
      // The value is left out, since Next.js resumes a navigation from the data of even an expired page.
      this.purgedPages.add(key);
      return { value: null, lastModified: EXPIRED };
    }
    const renewed = new Promise<void>((resolve) =>
      this.onRenewal.set(key, [...(this.onRenewal.get(key) ?? []), resolve]),
    );
    const isDeleted = () => judge() === "deleted";
    const page = holdLateReaders(headers ? { ...sent, headers } : sent, { isDeleted, renewed });
    if (isPagesRouter) sendPosition(page);
    if (state === "fresh") return { ...stored, value: page };
    this.purgedPages.add(page);
    // The edge's renewal waits for the app's. Otherwise a prefetch, which starts none, would stay stale.
    return { ...stored, ...terms, ...(this.isAwaited && { lastModified: EXPIRED }), value: page };
  }

  /** Next.js would repeat the 404 that the build found, whatever has been purged since. */
  private findMissing(key: string): Stored | null {
    const { missing } = buildIn(this.folder);
    const path = keyPath(key);
    if (!missing?.paths.has(path)) return null;
    const made = { position: undefined, atMs: missing.atMs, tags: pathTags(path, this.locales) };
    if (feed.judge(made) === "fresh") return null;
    return { value: null, lastModified: EXPIRED };
  }

  async set(key: string, value: Value | null, context: unknown): Promise<void> {
    try {
      // When a renewal fails, Next.js stores the old page again, which would pass it off as new.
      if (!this.purgedPages.has(value ?? key)) await this.store(key, value, context);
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
    const state = feed.judge({ position: stamp, atMs: nowMs(), tags });
    return state === "fresh" ? feed.position : stamp;
  }
}

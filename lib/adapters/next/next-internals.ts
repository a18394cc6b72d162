/**
 * Every private name of Next.js that the adapter uses, and the one of Node.js that it needs for them. Its
 * test says which a new version has changed. The tests with real apps in `test/system/` check how they behave.
 */
import { existsSync, readFileSync, statSync } from "node:fs";
import { type IncomingMessage, ServerResponse } from "node:http";
import { createRequire } from "node:module";
import { join } from "node:path";
import { errorCode } from "@/lib/protocol/errors";

const REQUEST_META = Symbol.for("NextInternalRequestMeta");
const ROUTERS = Symbol.for("@next/router-server-methods");
const HANDLERS = Symbol.for("@next/cache-handlers");
const FILE_SYSTEM_CACHE = "next/dist/server/lib/incremental-cache/file-system-cache";
const REVALIDATE_HEADER = "x-prerender-revalidate";
const TAGS_MANIFEST = "next/dist/server/lib/incremental-cache/tags-manifest.external";
const NEXT_TAG_HEADER = "x-next-cache-tags";
const STALE_TAG = "_selvedge_stale";
/** The lifetime that is sent with a stale page whose own is endless or unknown. */
const STALE_PAGE_SECONDS = 60;

export type NextHeaders = Record<string, string | string[] | number | undefined>;

/** As much of a cached page, route handler's response or `fetch` as concerns purging. */
export interface Value {
  kind: string;
  headers?: NextHeaders;
  html?: string;
  /** The parts of a page that the router prefetches, by their paths. */
  segmentData?: Map<string, Buffer>;
  /** Where to resume a shell: a length, a colon, that much of React's state, and then cached data. */
  postponed?: string;
  /** Selvedge's own. A `fetch` has no headers to keep its stamp in. */
  selvedgePosition?: string;
}

/** What a `cacheHandler` gives for a key. */
export interface Stored {
  lastModified: number;
  value: Value | null;
  /** Its lifetime, in seconds. A version that reads this has the member in all that its own cache gives. */
  cacheControl?: { revalidate: number | false; expire?: number };
}

/** With this, Next.js renders a page before it answers. With nothing at all, it may send a shell or a 404 instead. */
export const EXPIRED = -1;

/** What Next.js constructs a `cacheHandler` with. */
export interface HandlerOptions {
  serverDistDir?: string;
  _requestHeaders?: NextHeaders;
}

/** A header, redirect or rewrite of `next.config`, as the build writes it. */
export interface ConfiguredRoute {
  source: string;
  regex: string;
  destination?: string;
  has?: { type: string; key?: string }[];
  missing?: ConfiguredRoute["has"];
}

export interface RoutesManifest {
  basePath?: string;
  i18n?: {
    locales: string[];
    defaultLocale: string;
    domains?: { defaultLocale: string }[];
    localeDetection?: false;
  };
  headers: ConfiguredRoute[];
  redirects: ConfiguredRoute[];
  rewrites:
    | ConfiguredRoute[]
    | Record<"beforeFiles" | "afterFiles" | "fallback", ConfiguredRoute[]>;
}

interface RouteMatch {
  definition: { kind: string; pathname: string };
  params?: Record<string, string | string[] | undefined>;
}

interface RequestMeta {
  initURL?: string;
  /** The app's folder, relative to the working one. */
  relativeProjectDir?: string;
  middlewareInvoke?: boolean;
  match?: RouteMatch;
  locale?: string;
}
type NextRequest = IncomingMessage & { [REQUEST_META]?: RequestMeta };

const globals = globalThis as {
  [ROUTERS]?: Record<string, { nextConfig?: { distDir?: string } }>;
  [HANDLERS]?: object;
};

export function isDevServer(): boolean {
  return Boolean(process.env.__NEXT_DEV_SERVER);
}

/** Gives Next.js the handlers that it uses where `next.config` names none, as Vercel's platform does. */
export function provideHandlers(
  handlers: Record<"FetchCache" | "DefaultCache" | "RemoteCache", unknown>,
): void {
  globals[HANDLERS] = handlers;
}

/** The class of the cache that the app's own copy of Next.js would have used. */
export function loadBuiltInCache<Handler>(
  folder: string,
): new (
  options: HandlerOptions,
) => Handler {
  return createRequire(join(folder, "_"))(FILE_SYSTEM_CACHE).default;
}

export function requestHeaders(options: HandlerOptions): NextHeaders | undefined {
  return options._requestHeaders;
}

/** A page's tags as Next.js has collected them, with the stamps of the results that it used. */
export function collectedTags({ headers }: Value): string[] {
  return String(headers?.[NEXT_TAG_HEADER] ?? "").split(",");
}

/**
 * Headers with which Next.js serves a page and renews it: they add a tag that its own record of revalidations
 * has as stale for ever. There are none if it would take the page for fresh, as it does those of the Pages Router.
 */
export function staleHeaders(folder: string, { kind, headers }: Value): NextHeaders | undefined {
  if (kind !== "APP_PAGE" && kind !== "APP_ROUTE") return undefined;
  const { tagsManifest, areTagsStale } = createRequire(join(folder, "_"))(TAGS_MANIFEST);
  if (!areTagsStale) return undefined;
  tagsManifest.set(STALE_TAG, { stale: Number.POSITIVE_INFINITY });
  const tags = [headers?.[NEXT_TAG_HEADER], STALE_TAG].filter(Boolean);
  return { ...headers, [NEXT_TAG_HEADER]: tags.join() };
}

/**
 * Terms with which Next.js serves a page of the Pages Router and renews it, since it reads no tags there.
 * There are none if this version goes by the build's lifetime, which may be for ever.
 */
export function staleTerms(stored: Stored, nowMs: number): Omit<Stored, "value"> | undefined {
  if (stored.value?.kind !== "PAGES" || !("cacheControl" in stored)) return undefined;
  const revalidate = stored.cacheControl?.revalidate || STALE_PAGE_SECONDS;
  const lastModified = Math.min(stored.lastModified, nowMs - (revalidate + 1) * 1000);
  return { lastModified, cacheControl: { revalidate, expire: stored.cacheControl?.expire } };
}

/** Whether this is one path of a dynamic route, for which Next.js may have a shell. Such a segment's name starts with `$`. */
export function isOfDynamicRoute(key: string, { segmentData }: Value): boolean {
  const segments = [...(segmentData?.keys() ?? [])];
  return !keyPath(key).includes("[") && segments.some((path) => path.includes("/$"));
}

/** Calls `onFork` in the request of each caller that Next.js gives a `'use cache'` result to. Each gets a branch of its stream. */
export function watchForks(stream: ReadableStream, onFork: () => void): void {
  stream.tee = () => {
    onFork();
    const branches = ReadableStream.prototype.tee.call(stream);
    for (const branch of branches) watchForks(branch, onFork);
    return branches;
  };
}

/**
 * What to use of a deleted shell. Only a build can make one with no HTML, and Next.js answers 500 if it
 * has to. So such a shell is kept, less its data.
 */
export function emptiedShell(value: Value): Value | undefined {
  const [prefix, length] = /^(\d+):/.exec(value.postponed ?? "") ?? [];
  if (value.html !== "" || !prefix) return undefined;
  const resumeAt = value.postponed?.slice(0, prefix.length + Number(length));
  return { ...value, postponed: `${resumeAt}null` };
}

/** What Next.js has noted on a request. */
export function requestMeta(request: NextRequest | undefined): RequestMeta {
  return request?.[REQUEST_META] ?? {};
}

/** Call before Next.js sees the request. It sets `middlewareInvoke` while the middleware runs, and clears it again. */
export function watchMiddleware(request: NextRequest, onInvoke: () => void): void {
  let isInvoking: boolean | undefined;
  request[REQUEST_META] = {
    get middlewareInvoke() {
      return isInvoking;
    },
    set middlewareInvoke(value) {
      isInvoking = value;
      if (value) onInvoke();
    },
  };
}

/**
 * Call after `watchMiddleware`. It gives the path of each page of the Pages Router that the request is matched to,
 * after rewrites and with no locale. There may be several, as when a page is not found and `/404` takes its place.
 */
export function watchPages(request: NextRequest, onPage: (path: string) => void): void {
  let current: RouteMatch | undefined;
  Object.defineProperty(requestMeta(request), "match", {
    configurable: true,
    enumerable: true,
    get: () => current,
    set(match: RouteMatch | undefined) {
      current = match;
      if (match?.definition.kind !== "PAGES") return;
      const fill = (_segment: string, name: string) =>
        ["", match.params?.[name] ?? []].flat().join("/");
      onPage(match.definition.pathname.replace(/\/\[+(?:\.{3})?([^\]]+)\]+/g, fill) || "/");
    },
  });
}

/** The tag that `revalidatePath` purges for a path. */
export function pathTag(path: string): string {
  return `_N_T_${path}`;
}

/** The path that a page's cache key stands for. Later versions put a namespace before it. */
export function keyPath(key: string): string {
  return key.replace(/^\/route-cache\/.*?\/\$(?=\/)/, "").replace(/^\/index(?=\/|$)/, "") || "/";
}

/** Whether this is the request that `res.revalidate` makes. It proves that with a secret of the build. */
export function isOnDemand(options: HandlerOptions): boolean {
  const sent = requestHeaders(options)?.[REVALIDATE_HEADER];
  if (sent === undefined || !options.serverDistDir) return false;
  type Preview = { previewModeId?: string };
  const preview =
    readJson<Preview>(options.serverDistDir, "preview-props.json") ??
    readJson<{ preview?: Preview }>(options.serverDistDir, "../prerender-manifest.json")?.preview;
  return sent === preview?.previewModeId;
}

/** The `distDir` of an app that this process serves. */
export function distDirOf(relativeProjectDir: string): string {
  return globals[ROUTERS]?.[relativeProjectDir]?.nextConfig?.distDir ?? ".next";
}

function readJson<Content>(...path: string[]): Content | undefined {
  try {
    return JSON.parse(readFileSync(join(...path), "utf8"));
  } catch (error) {
    if (errorCode(error) === "ENOENT") return undefined;
    throw error;
  }
}

export function readLocales(serverDistDir: string): string[] {
  return readJson<RoutesManifest>(serverDistDir, "../routes-manifest.json")?.i18n?.locales ?? [];
}

/** The paths for which the build's `getStaticProps` found nothing, and when. Next.js stores no file for them. */
export function readMissingPages(serverDistDir: string): { paths: Set<string>; atMs: number } {
  const file = join(serverDistDir, "../prerender-manifest.json");
  const manifest = readJson<{ notFoundRoutes?: string[] }>(file);
  return { paths: new Set(manifest?.notFoundRoutes), atMs: manifest ? statSync(file).mtimeMs : 0 };
}

export function readRoutesManifest(distDir: string): RoutesManifest {
  const routes = readJson<RoutesManifest>(distDir, "routes-manifest.json");
  if (!routes) throw new Error(`${distDir} has no routes-manifest.json.`);
  return routes;
}

/** The paths that middleware matches. A matcher's `has` and `missing` are left out: a request that skips the middleware must not fill the cache for one that would not. */
export function readMiddlewarePatterns(distDir: string): RegExp[] {
  const folder = join(distDir, "server");
  type Manifest = Record<
    "middleware" | "functions",
    Record<string, { matchers?: { regexp: string }[] }>
  >;
  const found =
    readJson<Manifest>(folder, "middleware-manifest.json")?.middleware["/"] ??
    readJson<Manifest>(folder, "functions-config-manifest.json")?.functions["/_middleware"];
  if (found?.matchers) return found.matchers.map(({ regexp }) => new RegExp(regexp));
  return found || existsSync(join(folder, "middleware.js")) ? [/^/] : [];
}

/**
 * Adds lines to the head of every response, through Node's `_storeHeader`, and says whether it can. Wrapping
 * `writeHead` would miss the request for which Next.js first loads a handler that `next.config` names, since
 * by then Next.js has its own copy.
 */
export function addToEveryHead(
  linesFor: (request: IncomingMessage | undefined) => string,
): boolean {
  const prototype = ServerResponse.prototype as ServerResponse & {
    _storeHeader?(this: ServerResponse, statusLine: string, headers: unknown): void;
  };
  const { _storeHeader: storeHeader } = prototype;
  if (!storeHeader) return false;
  prototype._storeHeader = function (statusLine, headers) {
    storeHeader.call(this, statusLine + linesFor(this.req), headers);
  };
  return true;
}

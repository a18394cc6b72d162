/** Each test puts a private name to the installed Next.js. One that fails means that this version has changed it. */

import { once } from "node:events";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { createServer, ServerResponse } from "node:http";
import { createRequire } from "node:module";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { temporaryFolder } from "@/test/support/temporary-folder";
import * as internals from "./next-internals";

const require = createRequire(import.meta.url);
const { version } = require("next/package.json");
const load = (path) => require(`next/dist/${path}`);
const source = (path) => readFileSync(require.resolve(`next/dist/${path}`), "utf8");
const changed = (what) =>
  `Next.js ${version} has changed ${what}. See lib/adapters/next/next-internals.ts`;

// Next.js's server modules expect its start-up to have set this.
load("server/node-environment-baseline");

// Only a running server or a build reaches these, so their source stands in.
test.each([
  ["server/next.js", "process.env.__NEXT_DEV_SERVER = '1'"],
  ["server/lib/router-server.js", "(req, 'relativeProjectDir', "],
  ["server/lib/router-server.js", "RouterServerContextSymbol][relativeProjectDir] = {"],
  ["server/lib/router-utils/resolve-routes.js", "(req, 'initURL', "],
  ["server/lib/router-utils/resolve-routes.js", "(req, 'middlewareInvoke', true)"],
  ["server/base-server.js", "(req, 'match', "],
  ["server/base-server.js", "(req, 'locale', "],
  ["server/lib/incremental-cache/index.js", "lastModified) === -1"],
  ["server/response-cache/types.d.ts", "segmentData: Map<string, Buffer>"],
  ["server/response-cache/types.d.ts", "postponed: string"],
  ["server/lib/incremental-cache/index.js", "cacheData.lastModified) === -1"],
  ["server/lib/incremental-cache/index.js", "cacheControl = cacheData.cacheControl"],
  ["server/lib/incremental-cache/index.js", "prerenderManifest.notFoundRoutes.includes(cacheKey)"],
  ["server/use-cache/use-cache-wrapper.js", "stream = sharedCacheResult.entry.fork()"],
  ["server/use-cache/use-cache-wrapper.js", "this.stream.tee()"],
  ["build/index.js", "functionsConfigManifest.functions['/_middleware'] = {"],
])("%s still has %s", (path, text) => {
  expect(source(path).includes(text), changed(text)).toBe(true);
});

test("Next.js keeps its notes on a request in the object that is watched", () => {
  const { addRequestMeta } = load("server/request-meta");
  const [request, onInvoke] = [{}, vi.fn()];
  internals.watchMiddleware(request, onInvoke);
  addRequestMeta(request, "initURL", "/a");
  addRequestMeta(request, "middlewareInvoke", true);
  addRequestMeta(request, "middlewareInvoke", false);
  expect(internals.requestMeta(request).initURL, changed("NextInternalRequestMeta")).toBe("/a");
  expect(onInvoke, changed("how it writes NextInternalRequestMeta")).toHaveBeenCalledOnce();
});

test.each(["/", "/index", "/index/a", "/fr/a/$/b"])("the path %s is read from its key", (path) => {
  const { getRouteCacheKey } = load("server/lib/route-cache-key");
  const key = getRouteCacheKey(path, { kind: "PAGES", sourceRoute: "/[[...all]]" });
  expect(internals.keyPath(key), changed("its cache keys")).toBe(path);
});

test("an app's distDir is in the router's context", () => {
  const context = load("server/lib/router-utils/router-server-context");
  const nextConfig = { distDir: "out" };
  context.routerServerGlobal[context.RouterServerContextSymbol] = { web: { nextConfig } };
  expect(internals.distDirOf("web"), changed("@next/router-server-methods")).toBe("out");
});

test("Next.js takes its handlers from the global, and gives one the request's headers", () => {
  const [FetchCache, DefaultCache, RemoteCache] = [vi.fn(), {}, {}];
  internals.provideHandlers({ FetchCache, DefaultCache, RemoteCache });
  const handlers = load("server/use-cache/handlers");
  handlers.initializeCacheHandlers(0);
  expect(handlers.getCacheHandler("default"), changed("DefaultCache")).toBe(DefaultCache);
  expect(handlers.getCacheHandler("remote"), changed("RemoteCache")).toBe(RemoteCache);

  const { IncrementalCache } = load("server/lib/incremental-cache");
  const given = { requestHeaders: { a: "1" }, serverDistDir: "server" };
  new IncrementalCache({ ...given, previewProps: { previewModeId: "id" }, prerenderManifest: {} });
  expect(FetchCache, changed("FetchCache")).toHaveBeenCalledOnce();
  const [[options]] = FetchCache.mock.calls;
  expect(internals.requestHeaders(options), changed("_requestHeaders")).toEqual({ a: "1" });
  expect(options.serverDistDir, changed("serverDistDir")).toBe("server");
});

test("the built-in cache can be loaded, and has a handler's methods", () => {
  const loadCache = () => internals.loadBuiltInCache(import.meta.dirname);
  expect(loadCache, changed("the path of file-system-cache")).not.toThrow();
  for (const name of ["get", "set", "resetRequestCache"])
    expect(loadCache().prototype[name], changed(`its cache's ${name}`)).toBeTypeOf("function");
});

test("a page's tags are in its headers, and a shell's state comes before its data", async () => {
  const headers = { [load("lib/constants").NEXT_CACHE_TAGS_HEADER]: "a,b" };
  expect(internals.collectedTags({ headers }), changed("x-next-cache-tags")).toEqual(["a", "b"]);

  const { getDynamicDataPostponedState } = load("server/app-render/postponed-state");
  const { createPrerenderResumeDataCache } = load("server/resume-data-cache/resume-data-cache");
  const [empty, filled] = [createPrerenderResumeDataCache(), createPrerenderResumeDataCache()];
  filled.fetch.set("key", { kind: "FETCH" });
  const postponed = await getDynamicDataPostponedState(filled, true);
  const expected = await getDynamicDataPostponedState(empty, true);
  expect(postponed).not.toBe(expected);
  const emptied = internals.emptiedShell({ html: "", postponed });
  expect(emptied?.postponed, changed("the format of postponed")).toBe(expected);
});

test("a build's routes and middleware are in the manifests that are read", () => {
  const names = load("shared/lib/constants");
  const distDir = temporaryFolder();
  const server = join(distDir, names.SERVER_DIRECTORY);
  mkdirSync(server);
  const write = (folder, name, value) => writeFileSync(join(folder, name), JSON.stringify(value));

  const route = { source: "/a", destination: "/b", has: [{ type: "cookie", key: "c" }] };
  const { routesManifest } = load("build/generate-routes-manifest").generateRoutesManifest({
    pageKeys: { pages: [] },
    config: { basePath: "/base", i18n: { locales: ["en"] }, experimental: {} },
    headers: [],
    onMatchHeaders: [],
    redirects: [route],
    rewrites: { beforeFiles: [route], afterFiles: [], fallback: [] },
  });
  write(distDir, names.ROUTES_MANIFEST, routesManifest);
  const built = [{ ...route, regex: expect.any(String) }];
  expect(internals.readRoutesManifest(distDir), changed("routes-manifest.json")).toMatchObject({
    basePath: "/base",
    i18n: { locales: ["en"] },
    headers: [],
    redirects: built,
    rewrites: { beforeFiles: built, afterFiles: [], fallback: [] },
  });

  const { getMiddlewareMatchers } = load("build/analysis/get-page-static-info");
  const matches = () =>
    internals
      .readMiddlewarePatterns(distDir)
      .map((one) => ["/a", "/b"].filter((path) => one.test(path)));
  const matching = (path) => ({ matchers: getMiddlewareMatchers(path, {}) });
  write(server, names.FUNCTIONS_CONFIG_MANIFEST, { functions: { "/_middleware": matching("/a") } });
  expect(matches(), changed("functions-config-manifest.json")).toEqual([["/a"]]);
  write(server, names.MIDDLEWARE_MANIFEST, { middleware: { "/": matching("/b") } });
  expect(matches(), changed("middleware-manifest.json")).toEqual([["/b"]]);
});

test("Node.js writes every head through _storeHeader", async () => {
  const message = `Node.js ${process.version} has changed _storeHeader. See lib/adapters/next/next-internals.ts`;
  onTestFinished(() => void delete ServerResponse.prototype._storeHeader);
  expect(
    internals.addToEveryHead(({ url }) => `x-url: ${url}\r\n`),
    message,
  ).toBe(true);
  const server = createServer((_request, response) => response.end());
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  const { headers } = await fetch(`http://127.0.0.1:${server.address().port}/a`);
  expect(headers.get("x-url"), message).toBe("/a");
});

test("Next.js takes a page with the stale headers for stale, and not for expired", () => {
  const { areTagsStale, areTagsExpired } = load(
    "server/lib/incremental-cache/tags-manifest.external",
  );
  const page = { kind: "APP_PAGE", headers: { "x-next-cache-tags": "a" } };
  const tags = internals.collectedTags({ headers: internals.staleHeaders(process.cwd(), page) });
  const verdict = [areTagsStale(tags, Date.now()), areTagsExpired(tags, Date.now())];
  expect(verdict, changed("tagsManifest")).toEqual([true, false]);
  expect(areTagsStale(["a"], 0)).toBe(false);
  expect(internals.staleHeaders(process.cwd(), { kind: "PAGES" })).toBeUndefined();
});

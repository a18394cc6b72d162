/**
 * What of a request, beyond its URL, Next.js's router may consult before it picks a page. On Vercel
 * that router runs before the cache. Here it runs behind it, so the edge has to be told.
 */

import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { decodeLeniently } from "@/lib/protocol/http/url-text";
import {
  type ConfiguredRoute,
  type RoutesManifest,
  readMiddlewarePatterns,
  readRoutesManifest,
} from "./next-internals";

/** The request headers that a path's response depends on. Middleware may read any, and counts as `cookie`. */
export type Consulted = (pathname: string) => string[];

export const PERSONAL = "cookie";

interface Dependence {
  pattern: RegExp;
  source: string;
  headers: string[];
}

/** The host and the query are in every cache key already. */
function dependenceOf({ regex, source, has = [], missing = [] }: ConfiguredRoute): Dependence {
  const headers = [...has, ...missing]
    .flatMap(({ type, key = "" }) =>
      type === "header" ? key.toLowerCase() : type === "cookie" ? PERSONAL : [],
    )
    .filter((name) => /^[!-~]+$/.test(name));
  return { pattern: new RegExp(regex, "i"), source, headers };
}

/** Whether a destination could match a route. With parameters, only the text before them can rule it out. */
function mayReach(destination: string, { pattern, source }: Dependence): boolean {
  if (!destination.includes(":")) return pattern.test(destination);
  const start = (path: string) => path.toLowerCase().replace(/\/?[:({\\].*/, "");
  return (
    start(destination).startsWith(start(source)) || start(source).startsWith(start(destination))
  );
}

/** Later rewrites see the path that an earlier one made, so it depends on all that those might. */
function rewriteDependences(rewrites: ConfiguredRoute[]): Dependence[] {
  const later: Dependence[] = [];
  for (const rewrite of rewrites.toReversed()) {
    const [path = ""] = rewrite.destination?.split("?", 1) ?? [];
    const reached = path.startsWith("/") ? later.filter((one) => mayReach(path, one)) : [];
    const own = dependenceOf(rewrite);
    const headers = [...new Set([own, ...reached].flatMap((one) => one.headers))];
    if (headers.length > 0) later.push({ ...own, headers });
  }
  return later;
}

/** The page that a URL asks for, less the base path. The Pages Router fetches its data under another name. */
function pagePath(pathname: string, basePath: string): string {
  const hasBase = `${pathname}/`.startsWith(`${basePath}/`);
  const path = (hasBase ? pathname.slice(basePath.length) : pathname) || "/";
  const data = /^\/_next\/data\/[^/]+(\/.*)\.json$/.exec(path)?.[1] ?? path;
  return data === "/index" ? "/" : data;
}

/** The paths that Next.js may match a page's under. With `i18n`, they always have a locale. */
function matchedPaths(page: string, { basePath = "", i18n }: RoutesManifest): string[] {
  const first = page.split("/")[1]?.toLowerCase();
  const lacksLocale =
    i18n && ![...i18n.locales, "_next"].some((one) => one.toLowerCase() === first);
  const prefixes = lacksLocale
    ? [i18n, ...(i18n.domains ?? [])].map(({ defaultLocale }) => `${basePath}/${defaultLocale}`)
    : [basePath];
  const paths = prefixes.map((prefix) => (page === "/" ? prefix || "/" : prefix + page));
  return [...paths, ...paths.map(decodeLeniently)];
}

/** Reads a build's manifests. Throws if they are not there, or are not as Next.js 14 to 16 write them. */
export function readBuild(distDir: string): Consulted {
  const routes = readRoutesManifest(distDir);
  const { basePath = "", i18n, headers, redirects, rewrites } = routes;
  const middleware = readMiddlewarePatterns(distDir);
  const dependences = [
    ...[...headers, ...redirects].map(dependenceOf).filter((one) => one.headers.length > 0),
    ...rewriteDependences(
      Array.isArray(rewrites)
        ? rewrites
        : [...rewrites.beforeFiles, ...rewrites.afterFiles, ...rewrites.fallback],
    ),
  ];

  return (pathname) => {
    const page = pagePath(pathname, basePath);
    const paths = matchedPaths(page, routes);
    // With `trailingSlash`, Next.js adds one to the paths that it makes itself.
    if (page === "/" || pathname.includes("/_next/data/"))
      paths.push(...paths.map((path) => `${path}/`));
    // Next.js redirects the home page by the NEXT_LOCALE cookie and by Accept-Language.
    const detectsLocale = page === "/" && i18n && i18n.localeDetection !== false;
    const isMatched = middleware.some((pattern) => paths.some((path) => pattern.test(path)));
    const configured = dependences
      .filter(({ pattern }) => [pathname, ...paths].some((path) => pattern.test(path)))
      .flatMap((one) => one.headers);
    return detectsLocale || isMatched ? [PERSONAL, ...configured] : configured;
  };
}

/** `next dev` has no manifests to go by, so an app that has middleware has it on every path. */
export function readSource(appDir: string): Consulted {
  const hasMiddleware = [appDir, join(appDir, "src")]
    .flatMap((folder) => (existsSync(folder) ? readdirSync(folder) : []))
    .some((name) => /^(proxy|middleware)\./.test(name));
  return () => (hasMiddleware ? [PERSONAL] : []);
}

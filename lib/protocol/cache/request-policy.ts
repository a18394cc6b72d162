import { cookieValue } from "../http/cookies";
import { type HeaderMap, headerValue } from "../http/headers";
import { splitTarget } from "../http/url-text";
import type { BypassReason } from "./reasons";
import type { StorageTerms } from "./response-policy";

export interface RequestFacts {
  method: string;
  /** Path and query, exactly as the visitor sent them. */
  target: string;
  headers: HeaderMap;
  hasBody: boolean;
}

export type BypassSettings = { allowCacheBypass: boolean };

/** What a request's own `Cache-Control` asks of the cache. */
export interface RequestDirectives {
  /** Zero has every copy confirmed by the origin. */
  maxAgeSeconds?: number;
  minFreshSeconds?: number;
  maxStaleSeconds?: number;
  onlyIfCached?: boolean;
}

export const NO_DIRECTIVES: RequestDirectives = {};

/** Whether a request's directives rule a copy out, or let it be served although it has expired. */
export function judgeCopy(
  { maxAgeSeconds, minFreshSeconds, maxStaleSeconds }: RequestDirectives,
  { lifetime, allowsMaxStale }: Pick<StorageTerms, "lifetime" | "allowsMaxStale">,
  ageSeconds: number,
): "declined" | "tolerated" | undefined {
  const leftSeconds = lifetime.ttlSeconds - ageSeconds;
  if (maxAgeSeconds !== undefined && ageSeconds >= maxAgeSeconds) return "declined";
  if (minFreshSeconds !== undefined && leftSeconds <= minFreshSeconds) return "declined";
  if (leftSeconds > 0) return undefined;
  if (maxStaleSeconds === undefined) return maxAgeSeconds === undefined ? undefined : "declined";
  if (-leftSeconds >= maxStaleSeconds) return "declined";
  return allowsMaxStale ? "tolerated" : undefined;
}

const NO_CACHE = "_vercel_no_cache";

function asksForNoCache(target: string, cookie: string | undefined): boolean {
  if (cookieValue(cookie, NO_CACHE) === "1") return true;
  return splitTarget(target).query.split("&").includes(`${NO_CACHE}=1`);
}

/** Why no cache can answer a request, in any profile. */
export function commonBypassReason(request: RequestFacts): BypassReason | undefined {
  const { method, headers, hasBody } = request;
  if (method !== "GET" && method !== "HEAD") return "method";
  // The body is no part of the key, so it could change what everyone else is served.
  if (hasBody) return "request-body";
  // RFC 9111 §4.3.2: these two apply to the origin alone.
  return (headers["if-match"] ?? headers["if-unmodified-since"]) ? "precondition" : undefined;
}

/** Why a request must go straight to the origin, or nothing if the cache may answer it. */
export function bypassReason(
  request: RequestFacts,
  project: BypassSettings,
): BypassReason | undefined {
  const { target, headers } = request;
  const general = commonBypassReason(request);
  if (general === "method") return general;
  if (headers.authorization !== undefined) return "authorization";
  if (headers.range !== undefined) return "range";
  if (general) return general;
  const cookie = headerValue(headers, "cookie");
  if (cookieValue(cookie, "__prerender_bypass") !== undefined) return "draft-mode";
  if (project.allowCacheBypass && asksForNoCache(target, cookie)) return "no-cache-requested";
  return undefined;
}

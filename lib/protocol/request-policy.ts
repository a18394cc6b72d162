import { cookieValue } from "./cookies";
import { type HeaderMap, headerValue } from "./headers";
import type { BypassReason } from "./reasons";

export interface RequestFacts {
  method: string;
  /** Path and query, exactly as the visitor sent them. */
  target: string;
  headers: HeaderMap;
  hasBody: boolean;
}

const NO_CACHE = "_vercel_no_cache";

function asksForNoCache(target: string, cookie: string | undefined): boolean {
  if (cookieValue(cookie, NO_CACHE) === "1") return true;
  const query = target.indexOf("?");
  return (
    query !== -1 &&
    target
      .slice(query + 1)
      .split("&")
      .includes(`${NO_CACHE}=1`)
  );
}

/** Why a request must go straight to the origin, or nothing if the cache may answer it. */
export function bypassReason(
  { method, target, headers, hasBody }: RequestFacts,
  project: { allowCacheBypass: boolean },
): BypassReason | undefined {
  if (method !== "GET" && method !== "HEAD") return "method";
  if (headers.authorization !== undefined) return "authorization";
  if (headers.range !== undefined) return "range";
  // The body is no part of the key, so it could change what everyone else is served.
  if (hasBody) return "request-body";
  // RFC 9111 §4.3.2: these two apply to the origin alone.
  if (headers["if-match"] ?? headers["if-unmodified-since"]) return "precondition";
  const cookie = headerValue(headers, "cookie");
  if (cookieValue(cookie, "__prerender_bypass") !== undefined) return "draft-mode";
  if (project.allowCacheBypass && asksForNoCache(target, cookie)) return "no-cache-requested";
  return undefined;
}

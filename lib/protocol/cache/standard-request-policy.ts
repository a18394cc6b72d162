/** What a request may ask of an RFC 9111 shared cache. */
import { type Directives, parseCacheControl } from "../http/cache-control";
import { isNotModified as matchesValidators } from "../http/conditional";
import { type HeaderMap, headerTokens, headerValue } from "../http/headers";
import type { BypassReason } from "./reasons";
import {
  type BypassSettings,
  commonBypassReason,
  NO_DIRECTIVES,
  type RequestDirectives,
  type RequestFacts,
} from "./request-policy";
import type { OriginHead } from "./response-policy";

/** Lists in which neither case nor space has a meaning. */
const TOKEN_LISTS = ["accept-encoding", "accept-language"];

function sentDirectives(request: HeaderMap): Directives | undefined {
  const header = headerValue(request, "cache-control");
  return header === undefined ? undefined : parseCacheControl(header);
}

export function bypassReason(
  request: RequestFacts,
  project: BypassSettings,
): BypassReason | undefined {
  const forbidsStoring =
    project.allowCacheBypass && sentDirectives(request.headers)?.has("no-store");
  return commonBypassReason(request) ?? (forbidsStoring ? "no-store-requested" : undefined);
}

/** RFC 9111 §5.2.1. A project that shields its origin ignores those that would send a request there. */
export function directives(
  request: HeaderMap,
  { allowCacheBypass }: BypassSettings,
): RequestDirectives {
  const asked = sentDirectives(request);
  if (!asked) return NO_DIRECTIVES;
  const seconds = (name: string) => {
    const text = asked.get(name) ?? "";
    return /^\d+$/.test(text) ? Number(text) : undefined;
  };
  const lenient = {
    onlyIfCached: asked.has("only-if-cached"),
    maxStaleSeconds:
      asked.get("max-stale") === "" ? Number.POSITIVE_INFINITY : seconds("max-stale"),
  };
  if (!allowCacheBypass) return lenient;
  const maxAgeSeconds = asked.has("no-cache") ? 0 : seconds("max-age");
  return { ...lenient, maxAgeSeconds, minFreshSeconds: seconds("min-fresh") };
}

/** RFC 9111 §4.1 lets spellings that mean the same share a copy. */
export function selectors(request: HeaderMap): HeaderMap {
  const fields = { ...request };
  for (const name of TOKEN_LISTS) {
    if (request[name] !== undefined)
      fields[name] = headerTokens(request, name).join().replace(/\s+/g, "");
  }
  return fields;
}

/** RFC 9111 §4.3.2: where a stored response has no `Last-Modified`, its `Date` stands in. */
export function isNotModified(request: HeaderMap, status: number, stored: HeaderMap): boolean {
  const validators = { etag: stored.etag, "last-modified": stored["last-modified"] ?? stored.date };
  return matchesValidators(request, status, validators);
}

/** The targets at `host` that a response to this request makes out of date (RFC 9111 §4.4). */
export function writtenTargets(
  request: { method: string; target: string; host: string },
  response: OriginHead,
): string[] {
  const isSafe = ["GET", "HEAD", "OPTIONS", "TRACE"].includes(request.method);
  if (isSafe || response.status >= 400) return [];
  const base = `http://${request.host}${request.target}`;
  const named = ["location", "content-location"].flatMap((name) => {
    const text = headerValue(response.headers, name);
    if (text === undefined || !URL.canParse(text, base)) return [];
    const url = new URL(text, base);
    return url.host === new URL(base).host ? [url.pathname + url.search] : [];
  });
  return [request.target, ...named];
}

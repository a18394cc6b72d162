import { MIDDLEWARE_HEADER, SHARE_HEADER } from "../http/app-headers";
import { type Directives, parseCacheControl, withoutDirectives } from "../http/cache-control";
import { isDashboardCookie } from "../http/cookies";
import { endToEndHeaders, type HeaderMap, headerTokens, headerValue } from "../http/headers";
import { LIMITS } from "../limits";
import { type Lifetime, leavesStaleToProject } from "./freshness";
import type { UnstoredReason } from "./reasons";
import { TAG_HEADER } from "./tags";

const STORED_STATUSES = new Set([200, 301, 302, 307, 308, 404, 410]);

/** In order of priority. The first that is present decides alone (RFC 9213 §2.2). */
export const TARGETED_HEADERS = ["vercel-cdn-cache-control", "cdn-cache-control"] as const;
export type ControlHeader = (typeof TARGETED_HEADERS)[number] | "cache-control";
export type LifetimeHeader = ControlHeader | "expires" | "last-modified";

const VETOES = ["private", "no-store", "no-cache"] as const;
const EDGE_DIRECTIVES = ["s-maxage", "stale-while-revalidate", "stale-if-error"];
const DEFAULT_CACHE_CONTROL = "public, max-age=0, must-revalidate";

export type OriginHead = { status: number; headers: HeaderMap };

export interface StorageTerms {
  lifetime: Lifetime;
  lifetimeHeader: LifetimeHeader;
  /** The time that the response has already spent in other caches. */
  initialAgeSeconds: number;
  /** The request fields that select this response, sorted, less those that every key has. */
  vary: string[];
  maxBodyBytes: number;
  /** It may be shared with, and taken from, a request that has `Authorization`. */
  allowsAuthorization?: boolean;
  /** A request's `max-stale` may have it served after it has expired. */
  allowsMaxStale?: boolean;
  /** The project's `staleIfErrorSeconds` applies to it. */
  allowsProjectStale?: boolean;
}

/** What is known of a fetch beside its response. The times are by the real clock, as an origin's `Date` is. */
export interface FetchFacts {
  capacityBytes: number;
  isAuthorized: boolean;
  requestedAtMs: number;
  receivedAtMs: number;
}

export type StorageDecision =
  { store: true; terms: StorageTerms } | { store: false; reason: UnstoredReason };

export function refuse(reason: UnstoredReason): StorageDecision {
  return { store: false, reason };
}

/** The header that decides in place of `Cache-Control`, if one does. */
export function targetedHeader(headers: HeaderMap): ControlHeader | undefined {
  return TARGETED_HEADERS.find((name) => headerValue(headers, name)?.trim());
}

function controlHeader(headers: HeaderMap): ControlHeader {
  return targetedHeader(headers) ?? "cache-control";
}

export function seconds(value: string | undefined): number {
  return value !== undefined && /^\d+$/.test(value) ? Number(value) : 0;
}

function readLifetime(directives: Directives): Lifetime {
  const capped = (name: string) => Math.min(seconds(directives.get(name)), LIMITS.lifetimeSeconds);
  return {
    ttlSeconds: capped(directives.has("s-maxage") ? "s-maxage" : "max-age"),
    // Next.js before version 15 sends the directive with no number, to mean "for as long as you can".
    staleWhileRevalidateSeconds:
      directives.get("stale-while-revalidate") === ""
        ? LIMITS.lifetimeSeconds
        : capped("stale-while-revalidate"),
    staleIfErrorSeconds: capped("stale-if-error"),
  };
}

export function isEventStream(headers: HeaderMap): boolean {
  return /^text\/event-stream/i.test(headerValue(headers, "content-type") ?? "");
}

/** Whether Next.js's middleware must see each request, which a hit would skip. Without the preload, only a rewrite shows that there is any. */
function needsMiddleware(headers: HeaderMap): boolean {
  // An app that rewrites to another passes on that one's mark beside its own.
  const isMarked = headerTokens(headers, MIDDLEWARE_HEADER).some((mark) => mark !== "0");
  return (
    (isMarked || headers["x-middleware-rewrite"] !== undefined) && headers[SHARE_HEADER] !== "1"
  );
}

/** The last step of a decision in every profile: refuses what is unfit to store, whatever its lifetime. */
export function finalChecks(
  headers: HeaderMap,
  capacityBytes: number,
  terms: Omit<StorageTerms, "maxBodyBytes">,
): StorageDecision {
  if (isEventStream(headers)) return refuse("event-stream");
  const length = headerValue(headers, "content-length");
  const limit = length === undefined ? LIMITS.cachedStreamedBodyBytes : LIMITS.cachedBodyBytes;
  const maxBodyBytes = Math.min(limit, capacityBytes);
  if (Number(length) > maxBodyBytes) return refuse("too-large");
  if (needsMiddleware(headers)) return refuse("middleware");
  return { store: true, terms: { ...terms, maxBodyBytes } };
}

/** Decides, from its head alone, whether a response may be shared and on what terms. */
export function storageDecision(
  { status, headers }: OriginHead,
  capacityBytes: number,
): StorageDecision {
  if (!STORED_STATUSES.has(status)) return refuse("status");
  if (headers["set-cookie"] !== undefined) return refuse("set-cookie");

  const lifetimeHeader = controlHeader(headers);
  const directives = parseCacheControl(headerValue(headers, lifetimeHeader) ?? "");
  const veto = VETOES.find((name) => directives.has(name));
  if (veto) return refuse(veto);

  const varies = new Set(headerTokens(headers, "vary"));
  if (varies.has("*")) return refuse("vary-star");
  if (varies.has("cookie")) return refuse("vary-cookie");
  varies.delete("accept");
  varies.delete("accept-encoding");

  const lifetime = readLifetime(directives);
  if (lifetime.ttlSeconds < 1) return refuse("no-lifetime");

  const initialAgeSeconds = seconds(headerTokens(headers, "age")[0]);
  if (initialAgeSeconds >= lifetime.ttlSeconds + lifetime.staleWhileRevalidateSeconds) {
    return refuse("too-old");
  }
  return finalChecks(headers, capacityBytes, {
    lifetime,
    lifetimeHeader,
    initialAgeSeconds,
    vary: [...varies].sort(),
    // Here `s-maxage` is the usual way to give a lifetime, and forbids nothing.
    allowsProjectStale: leavesStaleToProject(directives),
  });
}

/** The origin's headers, less those that are meant for the edge or would harm the dashboard. */
export function publicHeaders(origin: HeaderMap): HeaderMap {
  const headers = endToEndHeaders(
    origin,
    (name) =>
      name === TAG_HEADER || name === "vercel-cdn-cache-control" || name.startsWith("x-selvedge-"),
  );
  if (headers["set-cookie"] !== undefined) {
    headers["set-cookie"] = [headers["set-cookie"]]
      .flat()
      .filter((line) => !isDashboardCookie(line));
  }
  return headers;
}

/** The origin's headers as a visitor may see them. */
export function visitorHeaders(origin: HeaderMap): HeaderMap {
  const headers = publicHeaders(origin);
  const sent = headerValue(origin, "cache-control") ?? "";
  const decides = controlHeader(origin) === "cache-control";
  headers["cache-control"] =
    (decides ? withoutDirectives(sent, EDGE_DIRECTIVES) : sent) || DEFAULT_CACHE_CONTROL;
  return headers;
}

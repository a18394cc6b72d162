import { type Directives, parseCacheControl, withoutDirectives } from "./cache-control";
import { isDashboardCookie } from "./cookies";
import type { Lifetime } from "./freshness";
import { endToEndHeaders, type HeaderMap, headerTokens, headerValue } from "./headers";
import { LIMITS } from "./limits";
import type { UnstoredReason } from "./reasons";
import { TAG_HEADER } from "./tags";

const STORED_STATUSES = new Set([200, 301, 302, 307, 308, 404, 410]);

/** In order of priority. The first that is present decides alone (RFC 9213 §2.2). */
const CONTROL_HEADERS = ["vercel-cdn-cache-control", "cdn-cache-control", "cache-control"] as const;
export type ControlHeader = (typeof CONTROL_HEADERS)[number];

const VETOES = ["private", "no-store", "no-cache"] as const;
const EDGE_DIRECTIVES = ["s-maxage", "stale-while-revalidate", "stale-if-error"];
const DEFAULT_CACHE_CONTROL = "public, max-age=0, must-revalidate";

export interface StorageTerms {
  lifetime: Lifetime;
  lifetimeHeader: ControlHeader;
  /** The time that the response has already spent in other caches. */
  initialAgeSeconds: number;
  /** The request fields that select this response, sorted, less those that every key has. */
  vary: string[];
  maxBodyBytes: number;
}

export type StorageDecision =
  { store: true; terms: StorageTerms } | { store: false; reason: UnstoredReason };

function controlHeader(headers: HeaderMap): ControlHeader {
  return CONTROL_HEADERS.find((name) => headerValue(headers, name)?.trim()) ?? "cache-control";
}

function seconds(value: string | undefined): number {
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

/** Decides, from its head alone, whether a response may be shared and on what terms. */
export function storageDecision(
  { status, headers }: { status: number; headers: HeaderMap },
  capacityBytes: number,
): StorageDecision {
  const refuse = (reason: UnstoredReason): StorageDecision => ({ store: false, reason });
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
  if (isEventStream(headers)) return refuse("event-stream");

  const initialAgeSeconds = seconds(headerTokens(headers, "age")[0]);
  if (initialAgeSeconds >= lifetime.ttlSeconds + lifetime.staleWhileRevalidateSeconds) {
    return refuse("too-old");
  }

  const length = headerValue(headers, "content-length");
  const limit = length === undefined ? LIMITS.cachedStreamedBodyBytes : LIMITS.cachedBodyBytes;
  const maxBodyBytes = Math.min(limit, capacityBytes);
  if (Number(length) > maxBodyBytes) return refuse("too-large");

  const vary = [...varies].sort();
  return {
    store: true,
    terms: { lifetime, lifetimeHeader, initialAgeSeconds, vary, maxBodyBytes },
  };
}

/** The origin's headers as a visitor may see them. */
export function visitorHeaders(origin: HeaderMap): HeaderMap {
  const headers = endToEndHeaders(
    origin,
    (name) =>
      name === TAG_HEADER || name === "vercel-cdn-cache-control" || name.startsWith("x-selvedge-"),
  );
  const sent = headerValue(origin, "cache-control") ?? "";
  const decides = controlHeader(origin) === "cache-control";
  headers["cache-control"] =
    (decides ? withoutDirectives(sent, EDGE_DIRECTIVES) : sent) || DEFAULT_CACHE_CONTROL;
  if (headers["set-cookie"] !== undefined) {
    headers["set-cookie"] = [headers["set-cookie"]]
      .flat()
      .filter((line) => !isDashboardCookie(line));
  }
  return headers;
}

import type { Directives } from "../http/cache-control";

export interface Lifetime {
  ttlSeconds: number;
  staleWhileRevalidateSeconds: number;
  staleIfErrorSeconds: number;
}

export type Freshness = "fresh" | "stale" | "expired";

/** A `stale` copy may be served while it is renewed; an `expired` one may not. */
export function freshness(lifetime: Lifetime, ageSeconds: number): Freshness {
  // RFC 9111 §4.2: a copy whose age equals its lifetime is no longer fresh.
  if (ageSeconds < lifetime.ttlSeconds) return "fresh";
  const staleUntil = lifetime.ttlSeconds + lifetime.staleWhileRevalidateSeconds;
  return ageSeconds < staleUntil ? "stale" : "expired";
}

/** Whether the copy may replace a failed fetch (RFC 5861 §4). `projectSeconds` is the project's own window. */
export function coversError(lifetime: Lifetime, ageSeconds: number, projectSeconds = 0): boolean {
  const { ttlSeconds, staleIfErrorSeconds, staleWhileRevalidateSeconds } = lifetime;
  const graceSeconds = Math.max(staleIfErrorSeconds, staleWhileRevalidateSeconds, projectSeconds);
  return ageSeconds < ttlSeconds + graceSeconds;
}

/** RFC 9111 §4.2.4, less `s-maxage`, on which the profiles differ. */
export function forbidsStale(directives: Directives): boolean {
  return ["no-cache", "must-revalidate", "proxy-revalidate"].some((name) => directives.has(name));
}

/** Whether a response leaves it to the project how long it may stand in for a failing origin. */
export function leavesStaleToProject(directives: Directives): boolean {
  return !forbidsStale(directives) && !directives.has("stale-if-error");
}

/** The statuses that count as an error for `stale-if-error`. */
export function isOriginFailure(status: number): boolean {
  return status === 500 || status === 502 || status === 503 || status === 504;
}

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

/** Whether the copy may replace a failed fetch (RFC 5861 §4). */
export function coversError(lifetime: Lifetime, ageSeconds: number): boolean {
  const graceSeconds = Math.max(lifetime.staleIfErrorSeconds, lifetime.staleWhileRevalidateSeconds);
  return ageSeconds < lifetime.ttlSeconds + graceSeconds;
}

/** The statuses that count as an error for `stale-if-error`. */
export function isOriginFailure(status: number): boolean {
  return status === 500 || status === 502 || status === 503 || status === 504;
}

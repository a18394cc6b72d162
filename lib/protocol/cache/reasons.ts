/** Why the cache was not consulted. Each key appears as `detail` in `Cache-Status`. */
export const BYPASS_REASONS = {
  method: "Only GET and HEAD requests are cached.",
  authorization: "The request has an Authorization header.",
  range: "The request has a Range header.",
  "request-body": "The request has a body.",
  precondition: "The request has If-Match or If-Unmodified-Since, which only the origin can judge.",
  "draft-mode": "The request has the draft mode cookie, __prerender_bypass.",
  "no-cache-requested": "The request has the _vercel_no_cache=1 cookie or query parameter.",
  "no-store-requested": "The request has Cache-Control: no-store.",
  "rule-opt-out": "A routing rule keeps this request out of the cache.",
  redirect: "The edge answered with a redirect.",
  "rule-status": "The edge answered with the status that a route sets.",
  upgrade: "The request asks to switch protocols.",
} as const;

/** Why a fetched response was not kept. Each key appears as `detail` in `Cache-Status`. */
export const UNSTORED_REASONS = {
  status: "The project's cache profile does not store this status.",
  "set-cookie": "The response sets a cookie.",
  private: "The response is marked private.",
  "no-store": "The response is marked no-store.",
  "no-cache": "The response is marked no-cache.",
  "vary-star": "The response has Vary: *.",
  "vary-cookie": "The response varies by Cookie.",
  "no-lifetime": "The response has no lifetime of a second or more, such as s-maxage gives.",
  "too-old": "The response's Age is already past its lifetime.",
  "too-large": "The body is larger than the cache accepts.",
  "no-room": "The project's other large bodies took all of its room for arriving ones.",
  "event-stream": "The response is a stream of server-sent events.",
  middleware:
    "Next.js's middleware or config could answer another visitor differently. If all may have it, add the header x-selvedge-share: 1.",
  purged: "A purge deleted the response while it was being fetched.",
  "origin-error": "The origin could not be reached or did not answer in time.",
  refused: "The edge answered the request itself, with an error.",
} as const;

/** What the edge found in the cache. */
export const LOOKUP_REASONS = {
  fresh: "A fresh copy was in this region's cache.",
  cold: "This region had no copy.",
  expired: "The copy had outlived its lifetime.",
  invalidated: "The copy was invalidated.",
  deleted: "The copy was deleted by a purge.",
  pragma: "The copy was stale and the request has Pragma: no-cache.",
  declined: "The request's Cache-Control asks for a fresher copy.",
  "stale-if-error": "The origin failed, so the old copy was served.",
  unconfirmed: "The edge is out of touch with the control plane and may have missed a purge.",
} as const;

/** Why a static file came from storage. Each key appears as `detail` in `Cache-Status`. */
const STATIC_REASONS = {
  "static-file": "This region read the file from storage, and now has it in its cache.",
  "large-file": "The file is larger than the cache accepts, so it is streamed from storage.",
} as const;

/** Where else a fresh copy was found. Each key appears as `detail` in `Cache-Status`. */
const TIER_REASONS = {
  "shared-tier": "Another edge of this region had fetched it.",
  shield: "The project's shield region had a fresh copy.",
} as const;

export type TierReason = keyof typeof TIER_REASONS;
export type BypassReason = keyof typeof BYPASS_REASONS;
export type UnstoredReason = keyof typeof UNSTORED_REASONS | "authorization";
type LookupReason = keyof typeof LOOKUP_REASONS;
export type Reason =
  BypassReason | UnstoredReason | LookupReason | TierReason | keyof typeof STATIC_REASONS;

export const REASONS: Record<Reason, string> = {
  ...BYPASS_REASONS,
  ...UNSTORED_REASONS,
  ...LOOKUP_REASONS,
  ...TIER_REASONS,
  ...STATIC_REASONS,
};

/** The values of `x-vercel-cache`. */
export const CACHE_RESULTS = [
  "HIT",
  "MISS",
  "STALE",
  "REVALIDATED",
  "BYPASS",
  "PRERENDER",
] as const;
export type CacheResult = (typeof CACHE_RESULTS)[number];

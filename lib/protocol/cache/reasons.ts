/** Why the cache was not consulted. Each key appears as `detail` in `Cache-Status`. */
export const BYPASS_REASONS = {
  method: ["Not a GET", "Only GET and HEAD requests are cached."],
  authorization: ["Has Authorization", "The request has an Authorization header."],
  range: ["Asks for a range", "The request has a Range header."],
  "request-body": ["Request has a body", "The request has a body."],
  precondition: [
    "Has a precondition",
    "The request has If-Match or If-Unmodified-Since, which only the origin can judge.",
  ],
  "draft-mode": ["Draft mode", "The request has the draft mode cookie, __prerender_bypass."],
  "no-cache-requested": [
    "Bypass requested",
    "The request has the _vercel_no_cache=1 cookie or query parameter.",
  ],
  "no-store-requested": ["Request forbids storing", "The request has Cache-Control: no-store."],
  "rule-opt-out": ["Kept out by a rule", "A routing rule keeps this request out of the cache."],
  redirect: ["Redirected", "The edge answered with a redirect."],
  "rule-status": ["Answered by a rule", "The edge answered with the status that a route sets."],
  protected: ["Stopped by protection", "The site is protected, and the visitor had no pass."],
  upgrade: ["WebSocket", "The request asks to switch protocols."],
} as const;

/** Why a fetched response was not kept. Each key appears as `detail` in `Cache-Status`. */
export const UNSTORED_REASONS = {
  status: ["Status not stored", "The project's cache profile does not store this status."],
  "set-cookie": ["Sets a cookie", "The response sets a cookie."],
  private: ["Marked private", "The response is marked private."],
  "no-store": ["Storing forbidden", "The response is marked no-store."],
  "no-cache": ["Reuse forbidden", "The response is marked no-cache."],
  "vary-star": ["Varies by anything", "The response has Vary: *."],
  "vary-cookie": ["Varies by cookie", "The response varies by Cookie."],
  "no-lifetime": [
    "No lifetime",
    "The response has no lifetime of a second or more, such as s-maxage gives.",
  ],
  "too-old": ["Too old on arrival", "The response's Age is already past its lifetime."],
  "too-large": ["Too large", "The body is larger than the cache accepts."],
  "no-validator": [
    "Range with no validator",
    "The response is a part, and has no strong validator to tell its other parts by.",
  ],
  "no-room": [
    "No room",
    "The project's other large bodies took all of its room for arriving ones.",
  ],
  "event-stream": ["Event stream", "The response is a stream of server-sent events."],
  middleware: [
    "Behind middleware",
    "Next.js's middleware or config could answer another visitor differently.",
  ],
  purged: ["Purged while fetched", "A purge deleted the response while it was being fetched."],
  "origin-error": [
    "Origin unreachable",
    "The origin could not be reached or did not answer in time.",
  ],
  refused: ["Refused by the edge", "The edge answered the request itself, with an error."],
  "simulated-fault": ["Simulated fault", "The error is simulated, and the origin was not asked."],
} as const;

/** What the edge found in the cache. */
export const LOOKUP_REASONS = {
  fresh: ["Fresh copy", "A fresh copy was in this region's cache."],
  cold: ["No copy yet", "This region had no copy."],
  partial: ["Stored in part", "This region had only some slices of the body."],
  expired: ["Expired", "The copy had outlived its lifetime."],
  invalidated: ["Invalidated", "The copy was invalidated."],
  deleted: ["Deleted by a purge", "The copy was deleted by a purge."],
  pragma: ["Hard reload", "The copy was stale and the request has Pragma: no-cache."],
  declined: ["Fresher copy wanted", "The request's Cache-Control asks for a fresher copy."],
  "stale-if-error": [
    "Old copy, origin failed",
    "The origin failed or was slow, so the old copy was served.",
  ],
  unconfirmed: [
    "Edge out of touch",
    "The edge is out of touch with the control plane and may have missed a purge.",
  ],
} as const;

/** Why a static file came from storage. Each key appears as `detail` in `Cache-Status`. */
const STATIC_REASONS = {
  "static-file": [
    "File from storage",
    "This region read the file from storage, and now has it in its cache.",
  ],
  "large-file": [
    "Large file",
    "The file is larger than the cache accepts, so it is streamed from storage.",
  ],
} as const;

/** Where else a fresh copy was found. Each key appears as `detail` in `Cache-Status`. */
const TIER_REASONS = {
  "shared-tier": ["From another edge", "Another edge of this region had fetched it."],
  shield: ["From the shield", "The project's shield region had a fresh copy."],
} as const;

export type TierReason = keyof typeof TIER_REASONS;
export type BypassReason = keyof typeof BYPASS_REASONS;
export type UnstoredReason = keyof typeof UNSTORED_REASONS | "authorization";
type LookupReason = keyof typeof LOOKUP_REASONS;
export type Reason =
  BypassReason | UnstoredReason | LookupReason | TierReason | keyof typeof STATIC_REASONS;

/** Every other reason must have a cure in `cures.ts`. */
export type HitReason = "fresh" | TierReason;

export const REASONS: Record<Reason, readonly [label: string, why: string]> = {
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

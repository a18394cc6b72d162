/** What to change so that a request is answered from the cache. Text between backticks is a header or a command. */
import { LIMITS } from "../limits";
import type { CacheProfile } from "./profiles";
import type { HitReason, Reason } from "./reasons";

/** The part of the dashboard in which a cure is carried out. */
export type CurePlace = "rules" | "caches" | "deployments" | "simulation" | "regions" | "firewall";

export interface Cure {
  text: string;
  place?: CurePlace;
}

export interface CureFacts {
  profile: CacheProfile;
  /** The header that decides the response's lifetime, as people write it. */
  control: string;
}

const megabytes = (bytes: number) => `${bytes / 1024 / 1024} MB`;
const at = (place: CurePlace, text: string): Cure => ({ text, place });

const lifetime = ({ control }: CureFacts) => `\`${control}: s-maxage=60\``;

const inPlaceOf = (directive: string) => (facts: CureFacts) =>
  `If the page is the same for everyone, have the origin send ${lifetime(facts)} in place of \`${directive}\`. A personal page needs no change.`;

const LARGE_BODIES = "Large bodies (`cacheLargeBodies`) under Settings → Caches";

const SPLIT_UP = `Keep it to ${megabytes(LIMITS.cachedBodyBytes)} or less, by compressing or splitting it. If it is smaller already, start Selvedge with a larger \`--cache-size\`.`;

const CURES: Record<
  Exclude<Reason, HitReason>,
  string | Cure | ((facts: CureFacts) => string | Cure)
> = {
  method: "If it only reads, ask with `GET` and put its input in the URL. A write needs no change.",
  authorization: (facts) =>
    facts.profile === "standard"
      ? `If the response is the same for everyone, have the origin send ${lifetime(facts)}, which lets such requests share it.`
      : at(
          "rules",
          "If the response is the same for everyone, send no `Authorization`, or add a rule that deletes it from the request.",
        ),
  range: at(
    "caches",
    `Ask with no \`Range\`, or turn on ${LARGE_BODIES}, which stores ranges and serves them.`,
  ),
  "request-body": "Send the request with no body, and put its input in the URL.",
  precondition:
    "Send no `If-Match` or `If-Unmodified-Since` with a read. The edge answers `If-None-Match` itself.",
  "draft-mode":
    "Leave draft mode, or delete the cookie `__prerender_bypass`. Visitors who lack it get the cached page.",
  "no-cache-requested": at(
    "caches",
    "Remove `_vercel_no_cache=1`, or turn off Cache bypass under Settings → Caches.",
  ),
  "no-store-requested": at(
    "caches",
    "Send no `Cache-Control: no-store`, or turn off Cache bypass under Settings → Caches.",
  ),
  "rule-opt-out": at(
    "rules",
    "Take `x-vercel-enable-rewrite-caching: 0` or `respectOriginCacheControl: false` out of the rule, or out of the route in vercel.json.",
  ),
  redirect:
    "It costs the origin nothing. To save visitors the extra trip, link to the address in `Location`.",
  "rule-status": at(
    "rules",
    "It costs the origin nothing. If the page should be served, change the rule, or the route in vercel.json.",
  ),
  protected:
    "It costs the origin nothing, and is left out of the hit ratio. A script can send `x-vercel-protection-bypass`.",
  upgrade:
    "A WebSocket cannot be cached. Fetch what all visitors share with a plain `GET`, with no `Upgrade`.",

  status: ({ profile }) =>
    profile === "standard"
      ? "Have the origin send the whole response, with a status such as 200. A 206, 304, 412 or 416 fits one request alone, so ask once with no `Range`."
      : at(
          "caches",
          "Have the origin answer 200, 301, 302, 307, 308, 404 or 410. To store another status, choose the standard profile under Settings → Caches.",
        ),
  "set-cookie":
    "If the page is the same for everyone, have the origin send no `Set-Cookie` with it, and set the cookie from a script or another request. A personal page needs no change.",
  private: inPlaceOf("private"),
  "no-store": inPlaceOf("no-store"),
  "no-cache": inPlaceOf("no-cache"),
  "vary-star":
    "Have the origin take `*` out of `Vary`, and name only the request headers that change the response.",
  "vary-cookie": at(
    "caches",
    "If the page is the same for everyone, have the origin take `Cookie` out of `Vary`. If it is not, the standard profile under Settings → Caches keeps a copy for each cookie.",
  ),
  "no-lifetime": (facts) =>
    at(
      "rules",
      `Have the origin send ${lifetime(facts)}. If you cannot change it, add a rule that sets the response header \`Vercel-CDN-Cache-Control: max-age=60\`.`,
    ),
  "too-old": ({ profile, control }) =>
    `Raise \`s-maxage\` in \`${control}\` above the response's \`Age\`, or point the deployment past the cache that is in front of the origin.${profile === "standard" ? " Check the origin's clock too, since its `Date` counts." : ""}`,
  "too-large": at(
    "caches",
    `Turn on ${LARGE_BODIES}, or keep it to ${megabytes(LIMITS.cachedBodyBytes)} or less. With that on, a body of up to ${LIMITS.slicedBodyBytes / 1024 ** 3} GB needs a \`Content-Length\`, and room in \`--disk-cache-size\` or \`--cache-size\`.`,
  ),
  "no-validator":
    "Have the origin send an `ETag` with no `W/`, or a `Last-Modified`. Failing that, ask once with no `Range`, which stores the whole body.",
  "no-room":
    "It is stored once the others have arrived. If this is frequent, start Selvedge with a larger `--cache-size`.",
  "event-stream":
    "A stream cannot be cached. Serve what all visitors share at another URL, with a `Content-Type` other than `text/event-stream`.",
  middleware: at(
    "rules",
    "If every visitor may have the page, have the app or a rule add the response header `x-selvedge-share: 1`, or leave the path out of the middleware's matcher.",
  ),
  purged: "The next request stores it. If this is frequent, purge less often or by narrower tags.",
  "origin-error": at(
    "deployments",
    "Check that the origin is running, or point a new deployment at another.",
  ),
  refused: "Mend what the error names. It is in the request's trace, and in `x-vercel-error`.",
  "simulated-fault": at("simulation", "End the fault under CDN → Simulation, or wait for its end."),

  cold: ({ profile }) =>
    at(
      "caches",
      `The next request for this URL finds a copy. If few are repeated, have the cache key ignore parameters that change with each visit, and keep \`Vary\` short.${profile === "standard" ? "" : " Each `Accept` and `Accept-Encoding` has its own copy, unless the key is shared across clients."}`,
    ),
  partial:
    "The missing slices are fetched and stored, so the next request for these bytes finds them.",
  expired: ({ profile, control }) =>
    `For longer hits and no wait, have the origin send \`${control}: s-maxage=3600, stale-while-revalidate=86400\`${profile === "standard" ? ", with no `no-cache` or `must-revalidate`" : ""}, and purge by tag when the page changes.`,
  invalidated:
    "The next request gets the new copy. To renew copies before visitors ask, warm the purge.",
  deleted:
    "The next request gets the new copy. So that no visitor waits, invalidate in place of deleting, or warm the purge.",
  pragma:
    "Send no `Pragma: no-cache`, which a browser adds to a hard reload, and the old copy is served while it is renewed.",
  declined: at(
    "caches",
    "Send no `Cache-Control` with the request, which a browser adds to a reload, or turn off Cache bypass under Settings → Caches.",
  ),
  "stale-if-error": at(
    "deployments",
    "Check that the origin is running, and read its log. The copy is renewed once it answers.",
  ),
  unconfirmed: at(
    "regions",
    "Check under Regions that the edge can reach the control plane. Hits return once it has caught up.",
  ),

  "static-file": "The next request in this region gets the file from the cache.",
  "large-file": SPLIT_UP,
};

/** Nothing, if the reason is one for a hit. */
export function cureFor(reason: Reason, facts: CureFacts): Cure | undefined {
  const entry = (CURES as Partial<Record<Reason, (typeof CURES)["method"]>>)[reason];
  const cure = typeof entry === "function" ? entry(facts) : entry;
  return typeof cure === "string" ? { text: cure } : cure;
}

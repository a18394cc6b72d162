/** The response headers that routes set. A few apply before a response is stored, and the rest at delivery. */

import { TAG_HEADER } from "../cache/tags";
import { SHARE_HEADER } from "../http/app-headers";
import { parseCacheControl } from "../http/cache-control";
import { type HeaderMap, headerValue } from "../http/headers";
import { type Edit, editHeaders } from "./edits";
import type { Resolution } from "./resolution";

const CDN_CONTROL = ["vercel-cdn-cache-control", "cdn-cache-control"];
const AT_FILL = [...CDN_CONTROL, TAG_HEADER, SHARE_HEADER];

function isFor({ key }: Edit, names: string[]): boolean {
  return typeof key === "string" && names.includes(key.toLowerCase());
}

export interface ResponseEdits {
  /** Applied to an origin's response before it is judged, and so part of the cache key. */
  atFill: Edit[];
  atDelivery: Edit[];
}

export function splitResponseEdits(
  { deploymentEdits, ruleEdits }: Resolution,
  fromOrigin: boolean,
  tagHeaders: string[],
): ResponseEdits {
  const all = [...deploymentEdits, ...ruleEdits];
  if (!fromOrigin) return { atFill: [], atDelivery: all };
  if (all.length === 0) return { atFill: all, atDelivery: all };
  const forEdge = [...AT_FILL, ...tagHeaders.map((name) => name.toLowerCase())];
  const shaping = [...forEdge, "cache-control"];
  return {
    atFill: all.filter((edit) => isFor(edit, shaping)),
    // An origin's `Cache-Control` beats one in `vercel.json`. A rule still has the last word towards visitors.
    atDelivery: [
      ...deploymentEdits.filter((edit) => !isFor(edit, shaping)),
      ...ruleEdits.filter((edit) => !isFor(edit, forEdge)),
    ],
  };
}

/** An origin's headers, with the lifetimes and tags that routes configure where the origin allows them. */
export function withConfiguredHeaders(
  { status, headers }: { status: number; headers: HeaderMap },
  request: HeaderMap,
  edits: Edit[],
): HeaderMap {
  if (edits.length === 0) return headers;
  const own = headerValue(headers, "cache-control");
  const directives = parseCacheControl(own ?? "");
  const isPersonal =
    (directives.has("private") || directives.has("no-store")) &&
    !CDN_CONTROL.some((name) => headers[name]);
  // Next.js corrects an RSC request's `_rsc` with a redirect that has no `Vary`, and fits no other request.
  const isRscCorrection = status === 307 && own === undefined && request.rsc !== undefined;
  const barred = isRscCorrection
    ? [...CDN_CONTROL, "cache-control"]
    : [...(isPersonal ? CDN_CONTROL : []), ...(own ? ["cache-control"] : [])];
  const configured = { ...headers };
  editHeaders(
    configured,
    edits.filter((edit) => !isFor(edit, barred)),
    "response",
  );
  return configured;
}

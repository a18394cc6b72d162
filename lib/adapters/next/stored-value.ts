import { ENCODED_TAG_HEADER, splitTags, TAG_HEADER } from "@/lib/protocol/cache/tags";
import {
  type DataPosition,
  formatPosition,
  POSITION_HEADER,
} from "@/lib/protocol/http/app-headers";
import { LIMITS } from "@/lib/protocol/limits";
import { currentRequest, tagHeaders } from "../runtime/request-scope";
import { edgeTags } from "./edge-tags";
import { withoutStamps } from "./stamp-tags";

const NEXT_TAG_HEADER = "x-next-cache-tags";
const EDGE_POLICY_HEADER = "vercel-cdn-cache-control";

export type Headers = Record<string, string | string[] | number | undefined>;

/** As much of a page, a route handler's response or a `fetch` as concerns purging. */
export interface Value {
  kind: string;
  headers?: Headers;
  html?: string;
  /** The parts of a page that the router prefetches, by their paths. */
  segmentData?: Map<string, Buffer>;
  /** Where to resume a shell: a length, a colon, that much of React's state, and then cached data. */
  postponed?: string;
  /** A `fetch` has no headers of its own to keep its stamp in. */
  selvedgePosition?: string;
}

/** As Next.js has collected them, with the stamps of the results that the page used. */
export function collectedTags({ headers }: Value): string[] {
  return String(headers?.[NEXT_TAG_HEADER] ?? "").split(",");
}

export function pageTags(value: Value): string[] {
  return edgeTags(withoutStamps(collectedTags(value)));
}

function edgeHeaders(value: Value, position: DataPosition | undefined): Headers {
  const tags = splitTags([value.headers?.[TAG_HEADER] ?? [], pageTags(value)].flat().join(","));
  const headers = { ...value.headers };
  delete headers[POSITION_HEADER];
  if (position) headers[POSITION_HEADER] = formatPosition(position);
  const tagged = tagHeaders(tags);
  const isTooLong = Object.values(tagged).join().length > LIMITS.responseHeaderBytes * 0.8;
  // The edge would drop some tags, and with them the purges of those tags, or refuse the head.
  if (tags.length > LIMITS.tagsPerResponse || isTooLong) headers[EDGE_POLICY_HEADER] = "no-store";
  else Object.assign(headers, tagged);
  return headers;
}

/** Next.js sends a segment without its page's headers, so reading one adds them to the response. */
function taggedSegments(segments: Map<string, Buffer>, headers: Headers): Map<string, Buffer> {
  const tagged = new Map(segments);
  tagged.get = (path) => {
    const request = currentRequest();
    // Untagged, it would outlive its purges. The router copes with a segment that is missing.
    if (!request) return undefined;
    for (const name of [TAG_HEADER, ENCODED_TAG_HEADER, POSITION_HEADER, EDGE_POLICY_HEADER])
      request.addHeader(name, headers[name]);
    return Map.prototype.get.call(tagged, path);
  };
  return tagged;
}

/**
 * The members that tell the edge a page's tags and position. They go in the value, not on the current
 * response, because Next.js answers concurrent requests from one look-up.
 */
export function forEdge(value: Value, position: DataPosition | undefined): Partial<Value> {
  const headers = edgeHeaders(value, position);
  const { segmentData } = value;
  return { headers, ...(segmentData && { segmentData: taggedSegments(segmentData, headers) }) };
}

/**
 * What to use of a purged shell. Only a build can make one with no HTML, and Next.js answers 500 if it
 * has to. So such a shell is kept, less its data.
 */
export function emptiedShell(value: Value): Value | undefined {
  const [prefix, length] = /^(\d+):/.exec(value.postponed ?? "") ?? [];
  if (value.html !== "" || !prefix) return undefined;
  const resumeAt = value.postponed?.slice(0, prefix.length + Number(length));
  return { ...value, postponed: `${resumeAt}null` };
}

import { ENCODED_TAG_HEADER, splitTags, TAG_HEADER } from "@/lib/protocol/cache/tags";
import {
  type DataPosition,
  formatPosition,
  POSITION_HEADER,
} from "@/lib/protocol/http/app-headers";
import { LIMITS } from "@/lib/protocol/limits";
import { currentRequest, tagHeaders } from "../runtime/request-scope";
import { edgeTags } from "./edge-tags";
import { collectedTags, type NextHeaders, type Value } from "./next-internals";
import { withoutStamps } from "./stamp-tags";

export const EDGE_POLICY_HEADER = "vercel-cdn-cache-control";

export function pageTags(value: Value): string[] {
  return edgeTags(withoutStamps(collectedTags(value)));
}

function edgeHeaders(value: Value, position: DataPosition | undefined): NextHeaders {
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
function taggedSegments(segments: Map<string, Buffer>, headers: NextHeaders): Map<string, Buffer> {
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

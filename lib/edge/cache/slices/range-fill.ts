/** What a fill asks for and can keep, in a project that caches large bodies. */
import type { UnstoredReason } from "@/lib/protocol/cache/reasons";
import { mayCompress } from "@/lib/protocol/http/compression";
import { type HeaderMap, headerValue } from "@/lib/protocol/http/headers";
import {
  acceptsRanges,
  type Extent,
  extentOf,
  firstSlice,
  hasStrongValidator,
  isWholeSlices,
  partHeaders,
  sliceSpan,
  versionOf,
  wholeHeaders,
  withRange,
} from "@/lib/protocol/http/partial";
import { selectRange } from "@/lib/protocol/http/range";
import { LIMITS } from "@/lib/protocol/limits";
import type { Entry } from "../../model/entry";
import type { RoutedRequest } from "../../model/request";
import type { OriginResponse } from "../../origin/response-reader";
import { cutOut } from "./cut-out";

/** What a fill asks for in place of the visitor's range: its first slice, the whole body, or that very range. */
type Asking = "slice" | "whole" | "own";

export function asksForSlice({ site, method, headers }: RoutedRequest): boolean {
  return site.settings.cacheLargeBodies && method === "GET" && firstSlice(headers) !== undefined;
}

export interface Room {
  /** In memory. */
  maxBodyBytes: number;
  diskBytes: number;
}

/** A 200 of known length or a 206, as the whole response that it is of. */
export interface Examined {
  /** Its status and headers are those of the whole. */
  response: OriginResponse;
  extent: Extent;
  isPart: boolean;
  /** Whether the whole could be stored in one piece. */
  isSmall: boolean;
  /** Whether it is to be stored in slices, if at all. */
  isSliced: boolean;
  /** Set if it has a strong validator. */
  version: string | undefined;
}

export function examine(fetched: OriginResponse, room: Room, nowMs: number): Examined | undefined {
  const extent = extentOf(fetched);
  if (!extent) return undefined;
  const { start, end, bytes } = extent;
  let response = fetched;
  if (fetched.status === 206) {
    const isFramed = fetched.headers["content-length"] !== undefined;
    const body = isFramed ? fetched.body : cutOut(fetched.body, start, extent);
    response = { status: 200, headers: wholeHeaders(fetched.headers, bytes), body };
  }
  const { headers } = response;
  const version = hasStrongValidator(headers, nowMs) ? versionOf(headers, bytes) : undefined;
  // A body that can be fetched by ranges is of use in part. Any other must fit whole, beside what else is stored.
  const isSeekable = version !== undefined && acceptsRanges(headers);
  const diskBytes = isSeekable && room.diskBytes > 0 ? Infinity : room.diskBytes / 2;
  const fits = bytes <= Math.min(Math.max(room.maxBodyBytes, diskBytes), LIMITS.slicedBodyBytes);
  const isPart = end - start < bytes;
  const isSmall = bytes <= Math.min(room.maxBodyBytes, LIMITS.cachedBodyBytes);
  return { response, extent, isPart, isSmall, isSliced: fits && (isPart || !isSmall), version };
}

/** Why a part that may be shared cannot be kept. */
function whyUnkept({ extent, version }: Examined): UnstoredReason | undefined {
  if (version === undefined) return "no-validator";
  return isWholeSlices(extent) ? undefined : "status";
}

/** Whether to ask for the whole in place of a part: where the part cannot be kept, or slices would go out uncompressed. */
function prefersWhole(found: Examined, request: HeaderMap): boolean {
  if (!whyUnkept(found)) return found.isSmall && mayCompress(found.response.headers);
  return found.isSmall || /^bytes=0-$/i.test(headerValue(request, "range") ?? "");
}

/** The visitor's own range, if this part has all of it. */
function ownRange(found: Examined, headers: HeaderMap): OriginResponse | undefined {
  const { response, extent } = found;
  const asked = selectRange({ method: "GET", headers }, response.headers, extent.bytes);
  if (asked.status !== 206 || asked.start < extent.start || asked.end >= extent.end) return;
  const own = { start: asked.start, end: asked.end + 1, bytes: extent.bytes };
  const body = cutOut(response.body, extent.start, own);
  return { status: 206, headers: partHeaders(response.headers, own), body };
}

/** What a fill has been answered. */
interface Answer {
  fetched: OriginResponse;
  /** The whole that `fetched` is a part of, or the copy that it has confirmed, or else itself. */
  response: OriginResponse;
  found: Examined | undefined;
  confirmed: Entry | undefined;
}

/** The headers that decide on storing. The profile's limit on length is for bodies in one piece. */
export function judgedHeaders({ found, confirmed }: Answer, headers: HeaderMap): HeaderMap {
  const isSliced = found?.isSliced || confirmed?.sliced;
  return isSliced ? { ...headers, "content-length": undefined } : headers;
}

/** What a fill is to do with an answer in place of the usual: give it to its owner alone, or ask for another. */
export type Detour = {
  /** Set if the key is to be noted as one whose responses are not stored. */
  unstored?: UnstoredReason;
} & ({ own: OriginResponse; reason: UnstoredReason } | { useless: OriginResponse; askFor: Asking });

/** One fill's decisions on ranges and slices. */
export class RangeFill {
  asking: Asking;

  constructor(
    private readonly request: RoutedRequest & { region: { store: Room } },
    private readonly plan: { unstored?: UnstoredReason; isApart?: boolean },
  ) {
    this.asking = !plan.unstored && !plan.isApart && asksForSlice(request) ? "slice" : "own";
  }

  /** The headers to send to the origin. */
  headers(): HeaderMap {
    const { headers } = this.request;
    if (this.asking === "own") return headers;
    const span = this.asking === "slice" ? sliceSpan(firstSlice(headers) ?? 0) : undefined;
    return withRange(headers, span);
  }

  examine(fetched: OriginResponse, nowMs: number): Examined | undefined {
    const { site, region, method, headers } = this.request;
    const isUnasked = fetched.status === 206 && (method !== "GET" || headers.range === undefined);
    if (!site.settings.cacheLargeBodies || isUnasked) return undefined;
    return examine(fetched, region.store, nowMs);
  }

  /** For an answer that the profile would store. */
  ifShared(answer: Answer): Detour | undefined {
    const { found, response } = answer;
    if (!found?.isPart) return undefined;
    if (this.asking === "slice" && prefersWhole(found, this.request.headers))
      return { useless: response, askFor: "whole" };
    const unkept = whyUnkept(found);
    return unkept && this.declinePart(answer, unkept);
  }

  /** For an answer that the profile would not store. */
  ifUnshared(answer: Answer, reason: UnstoredReason): Detour | undefined {
    const { fetched, response, confirmed } = answer;
    if (this.request.headers.range !== undefined && [206, 416].includes(fetched.status))
      return this.declinePart(answer, reason);
    // The head of a large body has no bytes to give to the owner.
    return confirmed?.sliced && { unstored: reason, useless: response, askFor: "own" };
  }

  /** Answers with the visitor's own range, where the origin's answer to a range is not to be stored. */
  private declinePart({ fetched, found }: Answer, reason: UnstoredReason): Detour {
    if (this.asking !== "slice") {
      // The answer to one visitor's range says nothing new about the page.
      const own = { ...fetched, body: found?.response.body ?? fetched.body };
      return { own, reason: reason === "status" ? (this.plan.unstored ?? reason) : reason };
    }
    // For a while, ranges then go to the origin as they are.
    const unstored = fetched.status === 206 ? reason : undefined;
    const own = found && ownRange(found, this.request.headers);
    return own ? { unstored, own, reason } : { unstored, useless: fetched, askFor: "own" };
  }
}

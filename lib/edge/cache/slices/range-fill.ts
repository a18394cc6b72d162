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
import type { RoutedRequest } from "../../model/request";
import type { OriginResponse } from "../../origin/response-reader";
import { cutOut } from "./cut-out";

/** What a fill asks for in place of the visitor's range: its first slice, the whole body, or that very range. */
export type Asking = "slice" | "whole" | "own";

export function asksForSlice({ site, method, headers }: RoutedRequest): boolean {
  return site.settings.cacheLargeBodies && method === "GET" && firstSlice(headers) !== undefined;
}

export function askingHeaders(request: HeaderMap, asking: Asking): HeaderMap {
  if (asking === "own") return request;
  return withRange(request, asking === "slice" ? sliceSpan(firstSlice(request) ?? 0) : undefined);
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
export function whyUnkept({ extent, version }: Examined): UnstoredReason | undefined {
  if (version === undefined) return "no-validator";
  return isWholeSlices(extent) ? undefined : "status";
}

/** Whether to ask for the whole in place of a part: where the part cannot be kept, or slices would go out uncompressed. */
export function prefersWhole(found: Examined, request: HeaderMap): boolean {
  if (!whyUnkept(found)) return found.isSmall && mayCompress(found.response.headers);
  return found.isSmall || /^bytes=0-$/i.test(headerValue(request, "range") ?? "");
}

/** The visitor's own range, if this part has all of it. */
export function ownRange(found: Examined, headers: HeaderMap): OriginResponse | undefined {
  const { response, extent } = found;
  const asked = selectRange({ method: "GET", headers }, response.headers, extent.bytes);
  if (asked.status !== 206 || asked.start < extent.start || asked.end >= extent.end) return;
  const own = { start: asked.start, end: asked.end + 1, bytes: extent.bytes };
  const body = cutOut(response.body, extent.start, own);
  return { status: 206, headers: partHeaders(response.headers, own), body };
}

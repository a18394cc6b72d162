/** Partial content (RFC 9110 §14, RFC 9111 §3.3 and §3.4): which bytes a response holds, and when two may be combined. */
import { LIMITS } from "../limits";
import { type HeaderMap, headerTokens, headerValue } from "./headers";
import { parseHttpDate } from "./http-date";

/** The bytes from `start` up to `end`, which is not one of them. */
export interface Span {
  start: number;
  end: number;
}

/** The part that a response holds of a body of `bytes`. */
export interface Extent extends Span {
  bytes: number;
}

export function sliceAt(byte: number): number {
  return Math.floor(byte / LIMITS.sliceBytes);
}

export function sliceSpan(index: number, bytes = Number.POSITIVE_INFINITY): Span {
  const start = index * LIMITS.sliceBytes;
  return { start, end: Math.min(start + LIMITS.sliceBytes, bytes) };
}

export function isWholeSlices({ start, end, bytes }: Extent): boolean {
  return start % LIMITS.sliceBytes === 0 && (end % LIMITS.sliceBytes === 0 || end === bytes);
}

/** The slice in which a request's one range begins. Where a suffix begins is not known yet, so that gives the first. */
export function firstSlice(request: HeaderMap): number | undefined {
  const match = /^bytes=(?:(\d{1,15})-\d*|-\d+)$/i.exec(headerValue(request, "range") ?? "");
  return match ? sliceAt(Number(match[1] ?? 0)) : undefined;
}

/** The request with its range replaced, by this one or by none. */
export function withRange(request: HeaderMap, span: Span | undefined): HeaderMap {
  const range = span && `bytes=${span.start}-${span.end - 1}`;
  return { ...request, range, "if-range": undefined };
}

/** Nothing for a 200 of unknown length, a 206 with several parts or one that contradicts itself, or any other status. */
export function extentOf(response: { status: number; headers: HeaderMap }): Extent | undefined {
  const { status, headers } = response;
  const length = headerValue(headers, "content-length");
  if (status === 200)
    return length === undefined ? undefined : { start: 0, end: +length, bytes: +length };
  const stated = headerValue(headers, "content-range") ?? "";
  const match = status === 206 && /^bytes (\d{1,15})-(\d{1,15})\/(\d{1,15})$/i.exec(stated);
  if (!match) return undefined;
  const [start, end, bytes] = [Number(match[1]), Number(match[2]) + 1, Number(match[3])];
  const isSound = start < end && end <= bytes && Number(length ?? end - start) === end - start;
  return isSound ? { start, end, bytes } : undefined;
}

/** The headers of a 206 as a 200 would have had them. */
export function wholeHeaders(part: HeaderMap, bytes: number): HeaderMap {
  const { "content-range": _range, "content-md5": _md5, "content-digest": _sum, ...rest } = part;
  return { ...rest, "accept-ranges": "bytes", "content-length": String(bytes) };
}

/** The headers of a 206 that holds this part. */
export function partHeaders(whole: HeaderMap, { start, end, bytes }: Extent): HeaderMap {
  const range = `bytes ${start}-${end - 1}/${bytes}`;
  return { ...whole, "content-range": range, "content-length": String(end - start) };
}

export function acceptsRanges(response: HeaderMap): boolean {
  return headerTokens(response, "accept-ranges").includes("bytes");
}

/** Unlike a date, such a tag also tells a URL's variants apart (RFC 9110 §8.8.3). */
export function hasStrongTag(response: HeaderMap): boolean {
  return headerValue(response, "etag")?.startsWith('"') ?? false;
}

/** What two responses must have in common to be parts of one body. It proves that only if `hasStrongValidator`. */
export function versionOf(response: HeaderMap, bytes: number): string {
  const etag = headerValue(response, "etag");
  const modified = hasStrongTag(response) ? "" : headerValue(response, "last-modified");
  return [bytes, headerValue(response, "content-encoding"), etag, modified].join("\n");
}

/** RFC 9110 §8.8.1. A date is strong once a second has passed, since a second change could otherwise share it (§8.8.2.2). */
export function hasStrongValidator(response: HeaderMap, nowMs: number): boolean {
  if (hasStrongTag(response)) return true;
  const [dateMs, modifiedMs] = ["date", "last-modified"].map((name) =>
    parseHttpDate(headerValue(response, name), nowMs),
  );
  return dateMs !== undefined && modifiedMs !== undefined && dateMs > modifiedMs;
}

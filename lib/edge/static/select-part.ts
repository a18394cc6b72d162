import parseRange from "range-parser";
import { isNotModified } from "@/lib/protocol/conditional";
import { type HeaderMap, headerValue } from "@/lib/protocol/headers";

/** A status, and for 206 the first and last byte to send. */
export type Part = { status: 200 | 304 | 412 | 416 } | { status: 206; start: number; end: number };

/** Judges a request's preconditions and range, in the order of RFC 9110 §13.2.2. */
export function selectPart(
  { method, headers }: { method: string; headers: HeaderMap },
  etag: string,
  bytes: number,
): Part {
  const required = headerValue(headers, "if-match")?.split(",");
  if (required && !required.some((tag) => [etag, "*"].includes(tag.trim()))) return { status: 412 };
  if (isNotModified(headers, 200, { etag })) return { status: 304 };

  const asked = headerValue(headers, "range");
  const isSameFile = (headerValue(headers, "if-range") ?? etag) === etag;
  if (method !== "GET" || !asked || !/^bytes=/i.test(asked) || !isSameFile) return { status: 200 };
  // RFC 9110 §14.1.2: a suffix that is longer than the file means all of it.
  const suffix = Number(/^bytes=-(\d+)$/i.exec(asked)?.[1]);
  const ranges = parseRange(bytes, suffix > bytes ? "bytes=0-" : asked, { combine: true });
  if (ranges === -1) return { status: 416 };
  // RFC 9110 §14.2 lets a server ignore a range, as this does a malformed one or several.
  const [only] = ranges !== -2 && ranges.length === 1 ? ranges : [];
  return only ? { status: 206, start: only.start, end: only.end } : { status: 200 };
}

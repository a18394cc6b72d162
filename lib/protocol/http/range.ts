import parseRange from "range-parser";
import { type HeaderMap, headerValue } from "./headers";

/** A status, and for 206 the first and last byte to send. */
export type Selection = { status: 200 | 416 } | { status: 206; start: number; end: number };

/** `If-Range` needs a strong validator (RFC 9110 §13.1.5), which a date is once a second has passed. */
function isSameContent(condition: string, response: HeaderMap): boolean {
  if (condition.startsWith('"')) return condition === response.etag;
  const isStrong = Date.parse(headerValue(response, "date") ?? "") > Date.parse(condition);
  return isStrong && condition === response["last-modified"];
}

/** What a request's `Range` asks of a whole body. */
export function selectRange(
  { method, headers }: { method: string; headers: HeaderMap },
  response: HeaderMap,
  bytes: number,
): Selection {
  const asked = headerValue(headers, "range");
  if (method !== "GET" || !asked || !/^bytes=/i.test(asked)) return { status: 200 };
  const condition = headerValue(headers, "if-range");
  if (condition !== undefined && !isSameContent(condition, response)) return { status: 200 };
  // RFC 9110 §14.1.2: a suffix that is longer than the body means all of it.
  const suffix = Number(/^bytes=-(\d+)$/i.exec(asked)?.[1]);
  const ranges = parseRange(bytes, suffix > bytes ? "bytes=0-" : asked, { combine: true });
  if (ranges === -1) return { status: 416 };
  // RFC 9110 §14.2 lets a server ignore a range, as this does a malformed one or several.
  const [only] = ranges !== -2 && ranges.length === 1 ? ranges : [];
  return only ? { status: 206, start: only.start, end: only.end } : { status: 200 };
}

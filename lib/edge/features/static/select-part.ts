import { isNotModified } from "@/lib/protocol/http/conditional";
import { type HeaderMap, headerValue } from "@/lib/protocol/http/headers";
import { type Selection, selectRange } from "@/lib/protocol/http/range";

/** Judges a request's preconditions and range, in the order of RFC 9110 §13.2.2. */
export function selectPart(
  request: { method: string; headers: HeaderMap },
  etag: string,
  bytes: number,
): Selection | { status: 304 | 412 } {
  const required = headerValue(request.headers, "if-match")?.split(",");
  if (required && !required.some((tag) => [etag, "*"].includes(tag.trim()))) return { status: 412 };
  if (isNotModified(request.headers, 200, { etag })) return { status: 304 };
  return selectRange(request, { etag }, bytes);
}

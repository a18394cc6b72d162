import { SHARE_HEADER } from "./app-headers";
import { type HeaderMap, headerValue } from "./headers";

function opaqueTag(etag: string): string {
  return etag.trim().replace(/^W\//, "");
}

/** Whether the visitor already has this response, so that 304 will do (RFC 9110 §13.2.2). */
export function isNotModified(request: HeaderMap, status: number, response: HeaderMap): boolean {
  if (status !== 200) return false;
  const noneMatch = headerValue(request, "if-none-match");
  if (noneMatch !== undefined) {
    if (noneMatch.trim() === "*") return true;
    const etag = headerValue(response, "etag");
    if (etag === undefined) return false;
    const candidates = noneMatch.match(/(?:W\/)?"[^"]*"|[^\s,]+/g) ?? [];
    return candidates.some((candidate) => opaqueTag(candidate) === opaqueTag(etag));
  }
  const since = headerValue(request, "if-modified-since");
  const modified = headerValue(response, "last-modified");
  return since !== undefined && modified !== undefined && Date.parse(modified) <= Date.parse(since);
}

/** The request with the visitor's validators replaced by those of a stored copy, or by none. */
export function withValidators(request: HeaderMap, stored: HeaderMap | undefined): HeaderMap {
  if (!stored && (request["if-none-match"] ?? request["if-modified-since"]) === undefined)
    return request;
  return {
    ...request,
    "if-none-match": stored?.etag,
    "if-modified-since": stored?.["last-modified"],
  };
}

/** These describe the stored bytes, which a 304 does not change. */
const NOT_REFRESHED = [
  "content-length",
  "content-encoding",
  "content-range",
  "content-md5",
  "etag",
];

/** A stored copy's headers, brought up to date by a 304 (RFC 9111 §3.2). */
export function refreshedHeaders(stored: HeaderMap, notModified: HeaderMap): HeaderMap {
  // The stored share header lapses: it was given for one response, and the 304 may carry one visitor's headers.
  const lapsed = { age: undefined, [SHARE_HEADER]: undefined };
  const headers: HeaderMap = { ...stored, ...lapsed, ...notModified };
  for (const name of NOT_REFRESHED) headers[name] = stored[name];
  headers.etag ??= notModified.etag;
  return headers;
}

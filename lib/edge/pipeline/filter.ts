import { timingSafeEqual } from "node:crypto";
import {
  formatCacheStatus,
  INSPECT_HEADER,
  type Outcome,
  TRACE_HEADER,
  type Trace,
} from "@/lib/protocol/cache/cache-status";
import { isOriginsTag, responseTags, TAG_HEADER } from "@/lib/protocol/cache/tags";
import { SHARE_HEADER } from "@/lib/protocol/http/app-headers";
import { type HeaderMap, headerValue, newHeaders } from "@/lib/protocol/http/headers";
import { withConfiguredHeaders } from "@/lib/protocol/routing/configured-headers";
import { editHeaders } from "@/lib/protocol/routing/edits";
import type { EdgeError } from "../model/edge-error";
import type { ResponseHead } from "../model/entry";
import type { Arrival, Exchange, Visit } from "../model/request";

const ERROR_HEADERS: Partial<Record<EdgeError["code"], HeaderMap>> = {
  INVALID_REQUEST_METHOD: { allow: "GET, HEAD" },
  PROJECT_OVERLOADED: { "retry-after": "1" },
  IMAGE_QUEUE_FULL: { "retry-after": "1" },
};

const FOR_THE_EDGE: HeaderMap = {
  [TAG_HEADER]: undefined,
  [SHARE_HEADER]: undefined,
  "vercel-cdn-cache-control": undefined,
};

export function isInspecting({ edge, request }: Arrival): boolean {
  const sent = headerValue(request.headers, INSPECT_HEADER);
  if (sent === undefined) return false;
  const [given, expected] = [Buffer.from(sent), Buffer.from(edge.options.inspectKey)];
  return given.length === expected.length && timingSafeEqual(given, expected);
}

function encodeTrace({ tags, terms }: ResponseHead, outcome: Outcome): string {
  const { lifetime, lifetimeHeader } = terms ?? {};
  const trace: Trace = { ...outcome, tags: tags.filter(isOriginsTag), lifetime, lifetimeHeader };
  return Buffer.from(JSON.stringify(trace)).toString("base64");
}

/** The head of an origin's response that goes to one visitor and is not kept. */
export function unsharedHead(
  exchange: Exchange,
  response: { status: number; headers: HeaderMap },
): ResponseHead {
  const headers = withConfiguredHeaders(response, exchange.headers, exchange.edits.atFill);
  return {
    status: response.status,
    headers: exchange.site.policy.visitorHeaders(headers),
    originHeaders: response.headers,
    tags: responseTags(headers).tags,
  };
}

/** Routes can set what is meant for the edge alone, so their result is filtered like an origin's headers. */
export function withRouteEdits(headers: HeaderMap, { edits, site }: Exchange): HeaderMap {
  if (edits.atDelivery.length === 0) return headers;
  const edited = { ...headers };
  editHeaders(edited, edits.atDelivery, "response");
  return edited["cache-control"] === headers["cache-control"]
    ? { ...edited, ...FOR_THE_EDGE }
    : site.policy.visitorHeaders(edited);
}

/** A response's headers with the routes' edits made and the edge's own added. It notes them for the recorder. */
export function responseHeaders(
  visit: Visit | Exchange,
  head: ResponseHead,
  outcome: Outcome,
): HeaderMap {
  const exchange = "site" in visit ? visit : undefined;
  // An error of the edge's own must stay uncacheable, whatever a route sets.
  const isEdited = exchange && outcome.reason !== "origin-error";
  const given = isEdited ? withRouteEdits(head.headers, exchange) : head.headers;
  const headers = newHeaders();
  for (const name in given) if (name !== "content-length") headers[name] = given[name];
  const upstream = headerValue(headers, "cache-status");
  const status = formatCacheStatus(outcome);
  // RFC 9211 §2: the cache nearest the visitor comes last.
  headers["cache-status"] = upstream ? `${upstream}, ${status}` : status;
  headers["x-vercel-cache"] = outcome.result;
  headers["x-vercel-id"] =
    outcome.forward && exchange
      ? exchange.headers["x-vercel-id"]
      : `${visit.regionName}::${visit.id}`;
  if (visit.edge.options.hsts) headers["strict-transport-security"] ??= "max-age=63072000";
  if (exchange?.site.isPreview) headers["x-robots-tag"] = "noindex";
  if (isInspecting(visit)) headers[TRACE_HEADER] = encodeTrace(head, outcome);
  // Last, because Node.js re-encodes a `Content-Disposition` that follows it.
  headers["content-length"] = given["content-length"];

  const { note } = visit;
  note.answeredAt = performance.now();
  note.head = head;
  note.outcome = outcome;
  note.headers = headers;
  return headers;
}

/** An `EdgeError` as a plain-text response. */
export function errorResponse(error: EdgeError): { head: ResponseHead; body: Buffer } {
  const body = Buffer.from(`${error.message}\n\n${error.code}\n`);
  const headers = {
    "cache-control": "no-store",
    "content-type": "text/plain; charset=utf-8",
    "content-length": String(body.length),
    "x-content-type-options": "nosniff",
    "x-vercel-error": error.code,
    ...ERROR_HEADERS[error.code],
  };
  return { head: { status: error.status, headers, tags: [] }, body };
}

/** A response's head as bytes, for a socket that Node's HTTP server has let go of. */
export function serialiseHead(status: number, reason: string, headers: HeaderMap): Buffer {
  let head = `HTTP/1.1 ${status} ${reason}\r\n`;
  for (const [name, value] of Object.entries(headers)) {
    for (const line of [value ?? []].flat()) head += `${name}: ${line}\r\n`;
  }
  return Buffer.from(`${head}\r\n`, "latin1");
}

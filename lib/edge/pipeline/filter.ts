/** The filter phase: turns a reply into the status, headers and body that this visitor gets. */

import {
  amended,
  formatCacheStatus,
  type Outcome,
  TRACE_HEADER,
  type Trace,
} from "@/lib/protocol/cache/cache-status";
import { targetedHeader } from "@/lib/protocol/cache/response-policy";
import { isOriginsTag, responseTags } from "@/lib/protocol/cache/tags";
import {
  chooseEncoding,
  describeEncoded,
  type Encoding,
  mayCompress,
  varyByEncoding,
} from "@/lib/protocol/http/compression";
import { type HeaderMap, headerValue, newHeaders } from "@/lib/protocol/http/headers";
import { selectRange } from "@/lib/protocol/http/range";
import { madeBy } from "@/lib/protocol/origins/attempts";
import { withConfiguredHeaders } from "@/lib/protocol/routing/configured-headers";
import type { CacheRequest } from "../cache/region";
import { Relay } from "../cache/relay";
import type { Content, Output, Reply } from "../cache/reply";
import { spanFilter } from "../cache/slices/cut-out";
import type { EdgeError } from "../model/edge-error";
import {
  type AgedHead,
  ageSeconds,
  type Entry,
  type ResponseHead,
  type SharedHead,
} from "../model/entry";
import { markPrivate } from "../model/protection";
import { type EdgeRequest, isInspecting, type RoutedRequest } from "../model/request";
import { attemptsOf, errorResponse, statusFor, withRouteEdits } from "../model/response";
import { isSimulated } from "../origin/faults";
import type { Edge } from "./edge";

function encodeTrace(head: ResponseHead, outcome: Outcome): string {
  const trace: Trace = {
    ...outcome,
    tags: head.tags.filter(isOriginsTag),
    lifetime: head.terms?.lifetime,
    lifetimeHeader: head.terms?.lifetimeHeader,
    controlHeader: head.controlHeader,
    error: headerValue(head.headers, "x-vercel-error"),
    errorDetail: head.errorDetail?.slice(0, 300),
    origin: madeBy(head.originHeaders),
    attempts: attemptsOf(head, outcome),
  };
  return Buffer.from(JSON.stringify(trace)).toString("base64");
}

/** The head of an origin's response that goes to one visitor and is not kept. */
export function unsharedHead(
  request: RoutedRequest,
  response: { status: number; headers: HeaderMap },
): ResponseHead {
  const headers = withConfiguredHeaders(response, request.headers, request.edits.atFill);
  return {
    status: response.status,
    headers: request.site.policy.visitorHeaders(headers),
    originHeaders: response.headers,
    controlHeader: targetedHeader(headers),
    tags: responseTags(headers, request.site.settings.tagHeaders).tags,
  };
}

function isProtected({ askedSite, gated }: RoutedRequest): boolean | undefined {
  return askedSite.gate?.protection?.isOn || gated?.some(({ site }) => site.gate?.protection?.isOn);
}

/** A response's headers with the routes' edits made and the edge's own added. */
function responseHeaders(
  { options }: Edge,
  request: EdgeRequest | RoutedRequest,
  head: ResponseHead,
  outcome: Outcome,
): HeaderMap {
  const routed = "site" in request ? request : undefined;
  // An error of the edge's own must stay uncacheable, whatever a route sets.
  const isEdited = routed && outcome.reason !== "origin-error";
  const given = isEdited ? withRouteEdits(head.headers, routed) : head.headers;
  const headers = newHeaders();
  for (const name in given) if (name !== "content-length") headers[name] = given[name];
  const upstream = headerValue(headers, "cache-status");
  const status = formatCacheStatus(outcome);
  // RFC 9211 §2: the cache nearest the visitor comes last.
  headers["cache-status"] = upstream ? `${upstream}, ${status}` : status;
  headers["x-vercel-cache"] = outcome.result;
  headers["x-vercel-id"] =
    outcome.forward && routed
      ? routed.headers["x-vercel-id"]
      : `${request.regionName}::${request.id}`;
  if (options.hsts) headers["strict-transport-security"] ??= "max-age=63072000";
  if (routed && isProtected(routed)) markPrivate(headers);
  if (routed?.site.isPreview) headers["x-robots-tag"] = "noindex";
  if (isInspecting(options, request)) headers[TRACE_HEADER] = encodeTrace(head, outcome);
  // Last, because Node.js re-encodes a `Content-Disposition` that follows it.
  headers["content-length"] = given["content-length"];
  return headers;
}

/** A head as it goes out, before any answer to validators, ranges or encodings. */
export function filterHead(
  edge: Edge,
  request: EdgeRequest | RoutedRequest,
  head: ResponseHead,
  outcome: Outcome,
  body?: Output["body"],
): Output {
  return {
    head,
    outcome,
    status: head.status,
    headers: responseHeaders(edge, request, head, outcome),
    answeredAt: performance.now(),
    body,
    range: undefined,
    copy: undefined,
    lookup: undefined,
  };
}

export function filterError(
  edge: Edge,
  request: EdgeRequest | RoutedRequest,
  error: EdgeError,
  outcome: Outcome,
): Output {
  const { head, body } = errorResponse(error, request);
  const output = filterHead(edge, request, head, outcome, body);
  // Whatever a route has set, no cache may keep it, and it is what it says it is.
  const barred = { "cdn-cache-control": undefined, "content-encoding": undefined };
  Object.assign(output.headers, head.headers, barred);
  return output;
}

function filterAged(
  edge: Edge,
  request: RoutedRequest,
  { head, body }: { head: AgedHead; body: Output["body"] },
  outcome: Outcome,
): Output {
  const age = ageSeconds(head, request.state.nowMs());
  const ttlSeconds = head.terms.lifetime.ttlSeconds - age;
  const output = filterHead(edge, request, head, amended(outcome, { ttlSeconds }), body);
  output.headers.age = String(age);
  output.status = statusFor(request, head);
  return output;
}

/** The encoding that this visitor should get, if the edge has a say in it. Then `Vary` tells so. */
function negotiate(
  request: RoutedRequest,
  head: SharedHead,
  headers: HeaderMap,
): Encoding | undefined {
  // A route may have set `no-transform`, or an encoding that the origin leaves unsaid.
  const isRoutedAway = request.edits.atDelivery.length > 0 && !mayCompress(headers);
  if (!head.isCompressible || isRoutedAway) return undefined;
  varyByEncoding(headers);
  return chooseEncoding(request.headers);
}

/** Answers a request's `Range` from a shared body of so many bytes, and says whether it did. */
function filterRange(request: RoutedRequest, bytes: number, output: Output): boolean {
  const part = selectRange(request, output.head.headers, bytes);
  if (part.status === 200 || output.status !== 200) return false;
  output.status = part.status;
  if (part.status === 206) {
    output.range = part;
    output.headers["content-range"] = `bytes ${part.start}-${part.end}/${bytes}`;
    output.headers["content-length"] = String(part.end - part.start + 1);
    return true;
  }
  output.body = undefined;
  // A 416 answers this request alone, so it must not inherit the copy's lifetime.
  Object.assign(output.headers, {
    "cache-control": "no-store",
    "cdn-cache-control": undefined,
    "content-encoding": undefined,
    "content-range": `bytes */${bytes}`,
    "content-length": "0",
  });
  return true;
}

function filterStored(edge: Edge, request: CacheRequest, entry: Entry, outcome: Outcome): Output {
  const output = filterAged(edge, request, { head: entry, body: entry.body }, outcome);
  const encoding = negotiate(request, entry, output.headers);
  if (request.headers.range && filterRange(request, entry.body.length, output)) return output;
  const encoded = encoding && entry.encoded?.[encoding];
  if (encoded) describeEncoded(output.headers, encoding, encoded.length);
  else if (encoding) edge.compressor.request(request, entry, encoding);
  output.body = encoded ?? entry.body;
  if (encoded || !encoding) output.copy = { entry, body: output.body };
  return output;
}

function filterSliced(
  edge: Edge,
  request: CacheRequest,
  { head, body }: Extract<Content, { kind: "sliced" }>,
  outcome: Outcome,
): Output {
  const stall = { timeoutMs: edge.options.originTimeoutMs, sourceMayIdle: false };
  const output = filterAged(edge, request, { head, body: body && new Relay(body, stall) }, outcome);
  output.headers["accept-ranges"] = "bytes";
  filterRange(request, head.sliced.bytes, output);
  return output;
}

/** The same for a body that is still arriving, if its length is known. */
function filterArrivingRange(request: RoutedRequest, relay: Relay, output: Output): boolean {
  const length = output.head.headers["content-length"];
  if (!request.site.settings.cacheLargeBodies || length === undefined) return false;
  if (!filterRange(request, Number(length), output)) return false;
  if (output.range) {
    const part = spanFilter({ start: output.range.start, end: output.range.end + 1 });
    relay.add(part);
    output.body = part;
  }
  return true;
}

function filterContent(edge: Edge, request: CacheRequest, { content, outcome }: Reply): Output {
  switch (content.kind) {
    case "stored":
      return filterStored(edge, request, content.head, outcome);
    case "sliced":
      return filterSliced(edge, request, content, outcome);
    case "image": {
      const output = filterAged(edge, request, content, outcome);
      output.copy = content.copy;
      return output;
    }
    case "failed":
      return filterError(edge, request, content.error, outcome);
    case "arriving": {
      const { head, relay, encoded } = content;
      const output = filterAged(edge, request, { head, body: relay }, outcome);
      const encoding = negotiate(request, head, output.headers);
      if (request.headers.range && filterArrivingRange(request, relay, output)) return output;
      if (content.encodedAs) describeEncoded(output.headers, content.encodedAs);
      if (!encoding || encoding !== encoded?.encoding || !encoded.relay.isJoinable) return output;
      describeEncoded(output.headers, encoding);
      output.body = encoded.relay;
      return output;
    }
    case "private": {
      const { response } = content;
      const reason = isSimulated(response) ? "simulated-fault" : outcome.reason;
      // A shield's expired copy has not the origin's status.
      const originStatus = outcome.result === "STALE" ? undefined : response.status;
      const told = amended(outcome, { reason, originStatus });
      const output = filterHead(edge, request, unsharedHead(request, response), told, response);
      // A fill withholds the visitor's validators from the origin, so they are answered here.
      output.status = statusFor(request, output.head, outcome.result !== "BYPASS");
      return output;
    }
    case "own": {
      const { head, body, range, entry } = content;
      const output = filterHead(edge, request, head, outcome, body);
      // No route can undo what the edge's own compression makes true.
      if (head.headers.vary) varyByEncoding(output.headers);
      output.headers["content-encoding"] ??= head.headers["content-encoding"];
      output.range = range;
      if (entry && Buffer.isBuffer(body)) output.copy = { entry, body };
      return output;
    }
  }
}

export function filter(edge: Edge, request: CacheRequest, reply: Reply): Output {
  const output = filterContent(edge, request, reply);
  output.lookup = reply.lookup;
  return output;
}

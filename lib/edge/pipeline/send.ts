import { type ServerResponse, STATUS_CODES } from "node:http";
import { amended, type Outcome } from "@/lib/protocol/cache/cache-status";
import { isEventStream, visitorHeaders } from "@/lib/protocol/cache/response-policy";
import {
  chooseEncoding,
  describeEncoded,
  type Encoding,
  mayCompress,
  varyByEncoding,
} from "@/lib/protocol/http/compression";
import { isNotModified } from "@/lib/protocol/http/conditional";
import type { HeaderMap } from "@/lib/protocol/http/headers";
import { selectRange } from "@/lib/protocol/http/range";
import { SLICE_BYTES } from "../budgets/body-memory";
import type { EncodedStream } from "../cache/compressor";
import { Relay } from "../cache/relay";
import type { EdgeError } from "../model/edge-error";
import {
  type AgedHead,
  ageSeconds,
  type Entry,
  type ResponseHead,
  type SharedHead,
} from "../model/entry";
import type { Exchange, Visit } from "../model/request";
import type { OriginResponse } from "../origin/fetch-origin";
import { forwardTrailers } from "./extra-fields";
import { errorResponse, responseHeaders, unsharedHead } from "./filter";

/** A 304 describes no body (RFC 9110 §15.4.5). */
const BODY_HEADERS = ["content-length", "content-type", "content-encoding", "content-language"];

/** A fresh copy is a `HIT` only if the edge can vouch that no purge has reached it. */
export function hit({ edge }: Exchange): Outcome {
  return edge.follower.isCurrent
    ? { result: "HIT", reason: "fresh" }
    : { result: "STALE", reason: "unconfirmed" };
}

/** RFC 9110 §6.4.1 and §15.3.6. */
export function allowsBody(status: number): boolean {
  return status !== 204 && status !== 205 && status !== 304;
}

/** Names and values in turn, as `writeHead` takes them. */
export function headerLines(status: number, headers: HeaderMap): (string | string[])[] {
  const lines: (string | string[])[] = [];
  for (const name of Object.keys(headers)) {
    const value = headers[name];
    // HTTP/2 clients refuse a response that gives a length and has no such body.
    const isBarred =
      status === 304
        ? BODY_HEADERS.includes(name)
        : !allowsBody(status) && name === "content-length";
    if (value !== undefined && !isBarred) lines.push(name, value);
  }
  // To HTTP/1.1, a 205 is framed like any other response.
  if (status === 205) lines.push("content-length", "0");
  return lines;
}

export function writeHead(response: ServerResponse, status: number, headers: HeaderMap): void {
  response.writeHead(status, headerLines(status, headers));
}

/** The response's status, or the one that a route or the visitor's validators put in its place. */
function statusFor(
  { destination, headers, site }: Exchange,
  head: ResponseHead,
  answersValidators = true,
): number {
  const own =
    (head.status === 200 && destination.kind === "proxy" && destination.status) || head.status;
  const isKnown = head.terms ? site.policy.isNotModified : isNotModified;
  return answersValidators && isKnown(headers, own, head.headers) ? 304 : own;
}

/** Writes the head, or a 304 in its place, and says whether a body is to follow. */
function beginResponse(
  exchange: Exchange,
  response: ServerResponse,
  head: ResponseHead,
  headers: HeaderMap,
  answersValidators = true,
): boolean {
  const status = statusFor(exchange, head, answersValidators);
  writeHead(response, status, headers);
  const hasBody = exchange.method !== "HEAD" && allowsBody(status);
  if (!hasBody) response.end();
  return hasBody;
}

function sharedHeaders(exchange: Exchange, head: AgedHead, outcome: Outcome): HeaderMap {
  const age = ageSeconds(head, exchange.state.nowMs());
  const ttlSeconds = head.terms.lifetime.ttlSeconds - age;
  const headers = responseHeaders(exchange, head, amended(outcome, { ttlSeconds }));
  headers.age = String(age);
  return headers;
}

/** The encoding that this visitor should get, if the edge has a say in it. Then `Vary` tells so. */
function negotiate(exchange: Exchange, head: SharedHead, headers: HeaderMap): Encoding | undefined {
  // A route may have set `no-transform`, or an encoding that the origin leaves unsaid.
  const isRoutedAway = exchange.edits.atDelivery.length > 0 && !mayCompress(headers);
  if (!head.isCompressible || isRoutedAway) return undefined;
  varyByEncoding(headers);
  return chooseEncoding(exchange.headers);
}

/** Ends a response with a body that is in memory, or with a part of it. */
export function sendBody(
  { edge, site }: Exchange,
  response: ServerResponse,
  body: Buffer,
  part = body,
): void {
  edge.bodies.send(site.project.id, body, response, part);
  if (part.length > SLICE_BYTES) edge.connections.noteBuffered();
}

/** Answers a request's `Range` from a stored body, and says whether it did. */
function deliverRange(
  exchange: Exchange,
  response: ServerResponse,
  entry: Entry,
  headers: HeaderMap,
): boolean {
  const { body } = entry;
  const part = selectRange(exchange, entry.headers, body.length);
  if (part.status === 200 || statusFor(exchange, entry) !== 200) return false;
  const [range, content] =
    part.status === 206
      ? [`${part.start}-${part.end}`, body.subarray(part.start, part.end + 1)]
      : ["*", Buffer.alloc(0)];
  // A 416 answers this request alone, so it must not inherit the copy's lifetime.
  const uncached = {
    "cache-control": "no-store",
    "cdn-cache-control": undefined,
    "content-encoding": undefined,
  };
  Object.assign(headers, part.status === 416 && uncached, {
    "content-range": `bytes ${range}/${body.length}`,
    "content-length": String(content.length),
  });
  writeHead(response, part.status, headers);
  sendBody(exchange, response, body, content);
  return true;
}

/** Sends the head now, since the body may be long in coming. `flushHeaders` would re-encode it as UTF-8. */
function stream({ edge, note, request }: Exchange, response: ServerResponse, relay: Relay): void {
  note.relay = relay;
  // HTTP/1.0 has no chunks, so only a reset can say that a body was cut.
  if (request.httpVersion === "1.0" && !("encrypted" in request.socket)) {
    response.destroy = () => {
      if (!request.socket.destroyed) request.socket.resetAndDestroy();
      return response;
    };
  }
  response.write("", "latin1");
  relay.add(response, () => edge.connections.noteBuffered());
}

/** Writes the head of a response that is not in a region's store, and says whether a body is to follow. */
export function beginAged(
  exchange: Exchange,
  response: ServerResponse,
  head: AgedHead,
  outcome: Outcome,
): boolean {
  return beginResponse(exchange, response, head, sharedHeaders(exchange, head, outcome));
}

export function deliverEntry(
  exchange: Exchange,
  response: ServerResponse,
  entry: Entry,
  outcome: Outcome,
): void {
  const headers = sharedHeaders(exchange, entry, outcome);
  const encoding = negotiate(exchange, entry, headers);
  if (exchange.headers.range && deliverRange(exchange, response, entry, headers)) return;
  const encoded = encoding && entry.encoded?.[encoding];
  if (encoded) describeEncoded(headers, encoding, encoded.length);
  else if (encoding) exchange.edge.compressor.request(exchange, entry, encoding);
  if (encoded || !encoding) exchange.note.copy = { entry, body: encoded ?? entry.body };
  if (beginResponse(exchange, response, entry, headers))
    sendBody(exchange, response, encoded ?? entry.body);
}

/** Delivers a response that is still arriving, and that other visitors may be getting too. */
export function deliverShared(
  exchange: Exchange,
  response: ServerResponse,
  { head, relay, encoded }: { head: SharedHead; relay: Relay; encoded?: EncodedStream },
  outcome: Outcome,
): void {
  const headers = sharedHeaders(exchange, head, outcome);
  const encoding = negotiate(exchange, head, headers);
  const isEncoded = encoding && encoding === encoded?.encoding && encoded.relay.isJoinable;
  if (isEncoded) describeEncoded(headers, encoding);
  if (beginResponse(exchange, response, head, headers))
    stream(exchange, response, isEncoded ? encoded.relay : relay);
}

/** Delivers a response that is for this visitor alone. */
export function deliverUnshared(
  exchange: Exchange,
  response: ServerResponse,
  origin: OriginResponse,
  outcome: Outcome,
): void {
  if (exchange.image && origin.status === 404) {
    origin.body.destroy();
    return deliverError(exchange, response, exchange.image.refusal, {
      ...outcome,
      reason: "refused",
    });
  }
  const head = unsharedHead(exchange, origin);
  const headers = responseHeaders(
    exchange,
    head,
    amended(outcome, { originStatus: origin.status }),
  );
  // A fill withholds the visitor's validators from the origin, so they are answered here.
  if (beginResponse(exchange, response, head, headers, outcome.result !== "BYPASS")) {
    // A short body has often arrived with its head, and then needs no relay.
    const { readableLength } = origin.body;
    if (readableLength > 0 && String(readableLength) === origin.headers["content-length"])
      return void response.end(origin.body.read());
    forwardTrailers(exchange, response, origin);
    const timeoutMs = exchange.edge.options.originTimeoutMs;
    stream(
      exchange,
      response,
      new Relay(origin.body, { timeoutMs, sourceMayIdle: isEventStream(origin.headers) }),
    );
  } else {
    origin.body.destroy();
  }
}

/** Delivers a redirect or a status that routing has decided on, with no origin involved. */
export function deliverRouted(
  exchange: Exchange,
  response: ServerResponse,
  { status, location }: { status: number; location?: string },
): void {
  const isEmpty = location !== undefined || !allowsBody(status);
  const body = Buffer.from(isEmpty ? "" : `${status} ${STATUS_CODES[status] ?? ""}\n`);
  const headers = visitorHeaders({
    location,
    "content-type": isEmpty ? undefined : "text/plain; charset=utf-8",
    "content-length": String(body.length),
  });
  const outcome: Outcome = {
    result: "BYPASS",
    reason: location === undefined ? "rule-status" : "redirect",
  };
  writeHead(response, status, responseHeaders(exchange, { status, headers, tags: [] }, outcome));
  response.end(body);
}

/** Answers `OPTIONS` for what the edge serves itself. A CORS preflight needs a success, with the routes' headers. */
export function deliverOptions(exchange: Exchange, response: ServerResponse): void {
  const head = { status: 204, headers: { allow: "GET, HEAD, OPTIONS" }, tags: [] };
  writeHead(response, 204, responseHeaders(exchange, head, { result: "BYPASS", reason: "method" }));
  response.end();
}

export function deliverError(
  visit: Visit | Exchange,
  response: ServerResponse,
  error: EdgeError,
  outcome: Outcome,
): void {
  const { head, body } = errorResponse(error);
  writeHead(response, head.status, responseHeaders(visit, head, outcome));
  response.end(body);
}

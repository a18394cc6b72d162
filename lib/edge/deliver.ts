import type { ServerResponse } from "node:http";
import type { Outcome } from "@/lib/protocol/cache-status";
import { isNotModified } from "@/lib/protocol/conditional";
import type { HeaderMap } from "@/lib/protocol/headers";
import { isEventStream } from "@/lib/protocol/response-policy";
import type { EdgeError } from "./edge-error";
import { ageSeconds, type Entry, type ResponseHead, type SharedHead } from "./entry";
import type { Exchange, Visit } from "./exchange";
import type { OriginResponse } from "./origin";
import { Relay } from "./relay";
import { errorResponse, responseHeaders, unsharedHead } from "./response-headers";

/** A 304 describes no body (RFC 9110 §15.4.5). */
const BODY_HEADERS = ["content-length", "content-type", "content-encoding", "content-language"];

function writeHead(response: ServerResponse, status: number, headers: HeaderMap): void {
  const lines: (string | string[])[] = [];
  for (const name of Object.keys(headers)) {
    const value = headers[name];
    if (value !== undefined && !(status === 304 && BODY_HEADERS.includes(name)))
      lines.push(name, value);
  }
  response.writeHead(status, lines);
}

/** Writes the head, or a 304 in its place, and says whether a body is to follow. */
function beginResponse(
  exchange: Exchange,
  response: ServerResponse,
  head: ResponseHead,
  headers: HeaderMap,
  answersValidators = true,
): boolean {
  const unchanged = answersValidators && isNotModified(exchange.headers, head.status, head.headers);
  const status = unchanged ? 304 : head.status;
  writeHead(response, status, headers);
  const hasBody = exchange.method !== "HEAD" && status !== 304 && status !== 204;
  if (!hasBody) response.end();
  return hasBody;
}

function beginShared(
  exchange: Exchange,
  response: ServerResponse,
  head: SharedHead,
  outcome: Outcome,
): boolean {
  const age = ageSeconds(head, exchange.state.nowMs());
  const ttlSeconds = head.terms.lifetime.ttlSeconds - age;
  const headers = responseHeaders(exchange, head, { ...outcome, ttlSeconds });
  headers.age = String(age);
  return beginResponse(exchange, response, head, headers);
}

/** Sends the head now, since the body may be long in coming. `flushHeaders` would re-encode it as UTF-8. */
function stream(response: ServerResponse, relay: Relay): void {
  response.write("", "latin1");
  relay.add(response);
}

export function deliverEntry(
  exchange: Exchange,
  response: ServerResponse,
  entry: Entry,
  outcome: Outcome,
): void {
  if (beginShared(exchange, response, entry, outcome)) response.end(entry.body);
}

/** Delivers a response that is still arriving, and that other visitors may be getting too. */
export function deliverShared(
  exchange: Exchange,
  response: ServerResponse,
  { head, relay }: { head: SharedHead; relay: Relay },
  outcome: Outcome,
): void {
  if (beginShared(exchange, response, head, outcome)) stream(response, relay);
}

/** Delivers a response that is for this visitor alone. */
export function deliverUnshared(
  exchange: Exchange,
  response: ServerResponse,
  origin: OriginResponse,
  outcome: Outcome,
): void {
  const head = unsharedHead(origin);
  const headers = responseHeaders(exchange, head, { originStatus: origin.status, ...outcome });
  // A fill withholds the visitor's validators from the origin, so they are answered here.
  if (beginResponse(exchange, response, head, headers, outcome.result !== "BYPASS")) {
    const timeoutMs = exchange.edge.options.originTimeoutMs;
    stream(
      response,
      new Relay(origin.body, { timeoutMs, sourceMayIdle: isEventStream(origin.headers) }),
    );
  } else if (exchange.method === "HEAD" || origin.status !== 200) {
    // There is no body, and reading to its end lets the connection be used again.
    origin.body.resume();
  } else {
    origin.body.destroy();
  }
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

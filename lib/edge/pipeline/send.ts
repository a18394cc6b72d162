/** The send phase: writes an output to Node's response, for HTTP/1.1 and HTTP/2 alike. */

import { type IncomingMessage, type ServerResponse, STATUS_CODES } from "node:http";
import { Http2ServerResponse } from "node:http2";
import { pipeline, Readable } from "node:stream";
import type { Logger } from "pino";
import { closeAfter } from "@/lib/net/node-internals";
import { isEventStream, publicHeaders } from "@/lib/protocol/cache/response-policy";
import { errorCode } from "@/lib/protocol/errors";
import { type HeaderMap, headerValue } from "@/lib/protocol/http/headers";
import { SLICE_BYTES } from "../budgets/body-memory";
import { Relay } from "../cache/relay";
import type { Output, Sent } from "../cache/reply";
import { asEdgeError, contain } from "../model/log";
import type { EdgeRequest, InterimListener, RoutedRequest } from "../model/request";
import { allowsBody, headerLines, serialiseHead } from "../model/response";
import { takeWhole } from "../origin/origin-body";
import type { OriginResponse } from "../origin/response-reader";
import type { Edge } from "./edge";
import { PlainResponse } from "./fast/plain-response";

/** Nothing slows an origin that sends these to a visitor who does not read. */
const MAX_INTERIM_RESPONSES = 16;

/** The fields of an interim response or of trailers. One line for each name, since HTTP/2 in Node.js throws at some repeats. */
function publicFields(given: HeaderMap): Record<string, string> {
  const { "content-length": _length, "set-cookie": _cookies, ...fields } = publicHeaders(given);
  return Object.fromEntries(
    Object.keys(fields).map((name) => [name, headerValue(fields, name) ?? ""]),
  );
}

/** Passes an origin's 1xx responses on (RFC 9110 §15.2), such as 103 Early Hints. */
export function interimForwarder(
  log: Logger,
  message: IncomingMessage,
  response: ServerResponse,
): InterimListener {
  let count = 0;
  return (status, headers) => {
    if (++count > MAX_INTERIM_RESPONSES || message.httpVersion === "1.0") return;
    if (response.destroyed || response.headersSent) return;
    const fields = publicFields(headers);
    contain(log, () => {
      if (response instanceof Http2ServerResponse) {
        if (!response.stream.closed)
          response.stream.additionalHeaders({ ...fields, ":status": status });
      } else {
        // A pipelined response has no socket until its turn, and so goes without.
        response.socket?.write(serialiseHead(status, STATUS_CODES[status] ?? "", fields));
      }
    });
  };
}

/** Sends the head now, since the body may be long in coming. `flushHeaders` would re-encode it as UTF-8. */
function stream(
  edge: Edge,
  { message }: EdgeRequest,
  response: ServerResponse,
  relay: Relay,
): Relay {
  // HTTP/1.0 has no chunks, so only a reset can say that a body was cut.
  if (message.httpVersion === "1.0" && !("encrypted" in message.socket)) {
    response.destroy = () => {
      if (!message.socket.destroyed) message.socket.resetAndDestroy();
      return response;
    };
  }
  response.write("", "latin1");
  relay.add(response, () => edge.connections.noteBuffered());
  return relay;
}

function sendPrivate(
  edge: Edge,
  request: EdgeRequest,
  response: ServerResponse,
  origin: OriginResponse,
): Relay {
  origin.body.once("end", () =>
    contain(edge.log, () => response.addTrailers(publicFields(origin.trailers ?? {}))),
  );
  const timeoutMs = edge.options.originTimeoutMs;
  const sourceMayIdle = isEventStream(origin.headers);
  return stream(edge, request, response, new Relay(origin.body, { timeoutMs, sourceMayIdle }));
}

function sendFile(edge: Edge, request: EdgeRequest, response: ServerResponse, file: Readable) {
  // In Node.js 24, `pipeline` throws at a destination that has closed, and leaves its source open.
  if (response.destroyed) return void file.destroy();
  edge.connections.noteFetch(request.message);
  pipeline(file, response, (error) => {
    const visitorLeft = errorCode(error)?.startsWith("ERR_STREAM_");
    if (error && !visitorLeft) asEdgeError(edge.log, request, error);
  });
}

/** An origin's body as a buffer, if all of it has come and no trailer follows it. */
function arrivedWhole({ body, trailers = {} }: OriginResponse): Buffer | undefined {
  for (const _ in trailers) return undefined;
  return takeWhole(body);
}

export function send(
  edge: Edge,
  request: EdgeRequest | RoutedRequest,
  output: Output,
  response: ServerResponse,
): Sent {
  const { status, headers, body, range, copy } = output;
  edge.connections.noteResponse(request.message, Number(headers["content-length"]), !!copy);
  const lines = headerLines(status, headers);
  const isEmpty = !body || request.message.method === "HEAD" || !allowsBody(status);
  const origin = body && "headers" in body ? body : undefined;
  const arrived = origin && !isEmpty ? arrivedWhole(origin) : undefined;
  const stored = Buffer.isBuffer(body) && !isEmpty ? body : undefined;
  const part = arrived ?? (range ? stored?.subarray(range.start, range.end + 1) : stored);
  let relay: Sent["relay"] = arrived && { relayedBytes: arrived.length };
  if (isEmpty) origin?.body.destroy();
  const isWhole = isEmpty || part !== undefined;
  if (isWhole && response instanceof PlainResponse && response.sendWhole(status, lines, part))
    return { output, relay };

  response.writeHead(status, lines);
  if (isEmpty) response.end();
  else if (arrived) response.end(arrived);
  else if (Buffer.isBuffer(body)) {
    edge.bodies.send("site" in request ? request.site.project.id : "", body, response, part);
    if ((part ?? body).length > SLICE_BYTES) edge.connections.noteBuffered();
  } else if (body instanceof Relay) relay = stream(edge, request, response, body);
  else if (body instanceof Readable) sendFile(edge, request, response, body);
  else relay = sendPrivate(edge, request, response, body);
  return { output, relay };
}

/** Clears what a head that failed halfway has left behind: its headers, and its ideas of how the body is framed. */
export function resetHead(response: ServerResponse): void {
  for (const name of response.getHeaderNames()) response.removeHeader(name);
  response.statusMessage = "";
  closeAfter(response);
}

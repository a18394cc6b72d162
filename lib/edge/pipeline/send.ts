/** The send phase: writes an output to Node's response, for HTTP/1.1 and HTTP/2 alike. */

import type { ServerResponse } from "node:http";
import { pipeline, Readable } from "node:stream";
import { closeAfter } from "@/lib/net/node-internals";
import { isEventStream } from "@/lib/protocol/cache/response-policy";
import { errorCode } from "@/lib/protocol/errors";
import { SLICE_BYTES } from "../budgets/body-memory";
import { Relay } from "../cache/relay";
import type { Output, Sent } from "../cache/reply";
import { asEdgeError } from "../model/log";
import type { EdgeRequest, RoutedRequest } from "../model/request";
import { allowsBody, headerLines } from "../model/response";
import type { OriginResponse } from "../origin/response-reader";
import type { Edge } from "./edge";
import { forwardTrailers } from "./extra-fields";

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
): Relay | undefined {
  // A short body has often arrived with its head, and then needs no relay.
  const { readableLength } = origin.body;
  if (readableLength > 0 && String(readableLength) === origin.headers["content-length"])
    return void response.end(origin.body.read());
  forwardTrailers(edge.log, response, origin);
  const timeoutMs = edge.options.originTimeoutMs;
  const sourceMayIdle = isEventStream(origin.headers);
  return stream(edge, request, response, new Relay(origin.body, { timeoutMs, sourceMayIdle }));
}

function sendFile(
  edge: Edge,
  request: EdgeRequest,
  response: ServerResponse,
  file: Readable,
): void {
  edge.connections.noteFetch(request.message);
  pipeline(file, response, (error) => {
    const visitorLeft = errorCode(error)?.startsWith("ERR_STREAM_");
    if (error && !visitorLeft) asEdgeError(edge.log, request, error);
  });
}

export function send(
  edge: Edge,
  request: EdgeRequest | RoutedRequest,
  output: Output,
  response: ServerResponse,
): Sent {
  const { status, headers, body, range, copy } = output;
  edge.connections.noteResponse(request.message, Number(headers["content-length"]), !!copy);
  response.writeHead(status, headerLines(status, headers));
  let relay: Relay | undefined;
  if (!body || request.message.method === "HEAD" || !allowsBody(status)) {
    response.end();
    if (body && "headers" in body) body.body.destroy();
  } else if (Buffer.isBuffer(body)) {
    const part = range ? body.subarray(range.start, range.end + 1) : body;
    edge.bodies.send("site" in request ? request.site.project.id : "", body, response, part);
    if (part.length > SLICE_BYTES) edge.connections.noteBuffered();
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

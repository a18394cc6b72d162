import { type IncomingMessage, type Server, STATUS_CODES } from "node:http";
import type { Socket } from "node:net";
import { type Duplex, pipeline } from "node:stream";
import type { Dispatcher } from "undici";
import { earlierResponsesSent } from "@/lib/net/queued-response";
import type { Outcome } from "@/lib/protocol/cache/cache-status";
import { type HeaderMap, headerTokens } from "@/lib/protocol/http/headers";
import { rewriteLocations } from "@/lib/protocol/http/locations";
import { CANCELLED } from "../model/cancellation";
import { EdgeError, originError } from "../model/edge-error";
import type { ResponseHead } from "../model/entry";
import { logOriginFailure } from "../model/log";
import { type Edge, type Exchange, originRequest, type Visit } from "../model/request";
import { dispatchOptions } from "../origin/fetch-origin";
import { errorResponse, responseHeaders, serialiseHead, unsharedHead } from "./filter";
import { asEdgeError } from "./pipeline";
import { beginVisit, checkSize, route } from "./route";

const UPGRADED: Outcome = { result: "BYPASS", reason: "upgrade", forward: "bypass" };

function writeHead(
  visit: Visit,
  socket: Duplex,
  head: ResponseHead,
  outcome: Outcome,
  connection: HeaderMap,
): void {
  const headers = { ...responseHeaders(visit, head, outcome), ...connection };
  socket.write(serialiseHead(head.status, STATUS_CODES[head.status] ?? "", headers));
  visit.edge.traffic.record(visit, head.status, true);
}

function refuse(visit: Visit, socket: Duplex, error: EdgeError, outcome: Outcome): void {
  const { head, body } = errorResponse(error);
  writeHead(visit, socket, head, outcome, { connection: "close" });
  socket.end(body, () => socket.destroy());
}

/** Joins the two sockets if the origin agrees to the upgrade, and otherwise relays its refusal. */
function tunnel(exchange: Exchange, visitor: Duplex): void {
  const { origins, connections } = exchange.edge;
  const request = originRequest(exchange);
  // The connection is never used again, and takes the project's share for as long as the visitor stays.
  const own = origins.take(request, -Infinity);
  connections.begin(exchange);
  visitor.setMaxListeners(visitor.getMaxListeners() + 1).once("close", () => origins.close(own));
  let answered = false;
  const handler: Dispatcher.DispatchHandler = {
    onRequestStart(controller) {
      own.socket?.expectResponse();
      visitor.on("drain", () => controller.resume());
    },
    onRequestUpgrade(_controller, status, headers, origin) {
      answered = true;
      const connection = { connection: "upgrade", upgrade: headers.upgrade };
      writeHead(
        exchange,
        visitor,
        unsharedHead(exchange, { status, headers }),
        UPGRADED,
        connection,
      );
      // Both ends of the pipeline listen to it, which would pass for a leak.
      visitor.setMaxListeners(2 * visitor.getMaxListeners());
      pipeline(visitor, origin, visitor, () => {
        visitor.destroy();
        origin.destroy();
      });
    },
    onResponseStart(_controller, status, headers) {
      if (status < 200) return;
      answered = true;
      if (request.addresses) rewriteLocations(headers, request.addresses);
      writeHead(exchange, visitor, unsharedHead(exchange, { status, headers }), UPGRADED, {
        connection: "close",
      });
    },
    onResponseData(controller, chunk) {
      if (!visitor.write(chunk)) controller.pause();
    },
    onResponseEnd() {
      visitor.end(() => visitor.destroy());
    },
    onResponseError(_controller, cause) {
      if (answered || visitor.destroyed) return void visitor.destroy();
      const error = originError(cause);
      logOriginFailure(exchange, error);
      refuse(exchange, visitor, error, { ...UPGRADED, reason: "origin-error" });
    },
  };
  own.client.dispatch({ ...dispatchOptions(request), upgrade: "websocket" }, handler);
}

/**
 * Hands the connection back to the server as an ordinary request. Java's client and `curl --http2`
 * offer an upgrade to h2c with every request, and a server is free to ignore it (RFC 9110 §7.8).
 */
function declineUpgrade(server: Server, request: IncomingMessage, socket: Duplex): void {
  let head = `${request.method} ${request.url} HTTP/${request.httpVersion}\r\n`;
  for (const [name, lines] of Object.entries(request.headersDistinct)) {
    if (name !== "upgrade") for (const line of lines ?? []) head += `${name}: ${line}\r\n`;
  }
  socket.unshift(Buffer.from(`${head}\r\n`, "latin1"));
  server.emit("connection", socket);
  socket.resume();
}

function cutOnError(this: Socket): void {
  this.destroy();
}

/** Passes a WebSocket through to the origin. Node.js lets go of a `CONNECT` in the same way. */
export async function handleUpgrade(
  edge: Edge,
  server: Server,
  request: IncomingMessage,
  rest: Buffer,
): Promise<void> {
  const { socket } = request;
  if (rest.length > 0) socket.unshift(rest);
  socket.off("error", cutOnError).on("error", cutOnError);
  await earlierResponsesSent(socket);
  if (!socket.writable) return void socket.destroySoon();

  const visit = beginVisit(edge, request);
  try {
    // A head is rebuilt only if it is whole. Without its length, a body would pass for the next request.
    checkSize(request);
    if (request.method === "CONNECT")
      throw new EdgeError("INVALID_REQUEST_METHOD", "The edge is not a forward proxy.");
    const isWebSocket =
      request.method === "GET" && headerTokens(request.headers, "upgrade").includes("websocket");
    if (isWebSocket && edge.follower.isBehind) await edge.follower.caughtUp();
    const exchange = isWebSocket ? await route(visit) : undefined;
    if (socket.destroyed) return;
    if (exchange?.destination.kind !== "proxy") return declineUpgrade(server, request, socket);
    tunnel(exchange, socket);
  } catch (thrown) {
    if (thrown === CANCELLED) return;
    refuse(visit, socket, asEdgeError(visit, thrown), { result: "BYPASS", reason: "refused" });
  }
}

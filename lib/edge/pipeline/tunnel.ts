import { type IncomingMessage, type Server, STATUS_CODES } from "node:http";
import type { Socket } from "node:net";
import { pipeline } from "node:stream";
import type { Dispatcher } from "undici";
import { earlierResponsesSent } from "@/lib/net/queued-response";
import type { Outcome } from "@/lib/protocol/cache/cache-status";
import type { HeaderMap } from "@/lib/protocol/http/headers";
import { rewriteLocations } from "@/lib/protocol/http/locations";
import type { Output } from "../cache/reply";
import { originError } from "../model/edge-error";
import { logOriginFailure } from "../model/log";
import type { EdgeRequest, RoutedRequest, SiteRequest } from "../model/request";
import { serialiseHead } from "../model/response";
import { dispatchOptions, originRequest } from "../origin/fetch-origin";
import type { Edge } from "./edge";
import { filterError, filterHead, unsharedHead } from "./filter";
import { noteUpgradeAnswer } from "./log-access";

const UPGRADED: Outcome = { result: "BYPASS", reason: "upgrade", forward: "bypass" };

/** Writes a response to a socket that Node's HTTP server has let go of, and logs it. */
export function sendRaw(
  edge: Edge,
  request: EdgeRequest | SiteRequest,
  output: Output,
  connection: HeaderMap = { connection: "close" },
): void {
  const { socket } = request.message;
  const { status, headers, body } = output;
  socket.write(serialiseHead(status, STATUS_CODES[status] ?? "", { ...headers, ...connection }));
  if (edge.accessLog) noteUpgradeAnswer(request, output);
  if ("asked" in request) edge.traffic.record(request, { output }, status, true);
  if (Buffer.isBuffer(body)) socket.end(body, () => socket.destroy());
}

/** Joins the two sockets if the origin agrees to the upgrade, and otherwise relays its refusal. */
export function tunnel(edge: Edge, request: RoutedRequest): void {
  const { origins, connections } = edge;
  const visitor = request.message.socket;
  const sendHead = (status: number, headers: HeaderMap, connection?: HeaderMap) => {
    const head = unsharedHead(request, { status, headers });
    sendRaw(edge, request, filterHead(edge, request, head, UPGRADED), connection);
  };
  connections.begin(request.message);
  connections.noteSite(request);
  const sent = originRequest(edge, request);
  // The connection is never used again, and takes the project's share for as long as the visitor stays.
  const own = origins.take(sent, -Infinity);
  visitor.setMaxListeners(visitor.getMaxListeners() + 1).once("close", () => origins.close(own));
  let answered = false;
  const handler: Dispatcher.DispatchHandler = {
    onRequestStart(controller) {
      own.socket?.expectResponse();
      visitor.on("drain", () => controller.resume());
    },
    onRequestUpgrade(_controller, status, headers, origin) {
      answered = true;
      if (visitor.destroyed) return void origin.destroy();
      sendHead(status, headers, { connection: "upgrade", upgrade: headers.upgrade });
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
      if (sent.addresses) rewriteLocations(headers, sent.addresses);
      sendHead(status, headers);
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
      logOriginFailure(edge.log, request, error);
      const outcome: Outcome = { ...UPGRADED, reason: "origin-error" };
      sendRaw(edge, request, filterError(edge, request, error, outcome));
    },
  };
  own.client.dispatch({ ...dispatchOptions(sent), upgrade: "websocket" }, handler);
}

/**
 * Hands the connection back to the server as an ordinary request. Java's client and `curl --http2`
 * offer an upgrade to h2c with every request, and a server is free to ignore it (RFC 9110 §7.8).
 */
export function declineUpgrade(server: Server, message: IncomingMessage): void {
  const { socket } = message;
  let head = `${message.method} ${message.url} HTTP/${message.httpVersion}\r\n`;
  for (const [name, lines] of Object.entries(message.headersDistinct)) {
    if (name !== "upgrade") for (const line of lines ?? []) head += `${name}: ${line}\r\n`;
  }
  socket.unshift(Buffer.from(`${head}\r\n`, "latin1"));
  server.emit("connection", socket);
  socket.resume();
}

function cutOnError(this: Socket): void {
  this.destroy();
}

/** Takes a socket over from Node's HTTP server, once earlier responses have gone. Says whether it is still of use. */
export async function takeOver(socket: Socket, unparsed: Buffer): Promise<boolean> {
  if (unparsed.length > 0) socket.unshift(unparsed);
  socket.off("error", cutOnError).on("error", cutOnError);
  await earlierResponsesSent(socket);
  if (!socket.writable) socket.destroySoon();
  return socket.writable;
}

/**
 * A request can be answered before all of it has come. Node.js then leaves a half-read body in the way
 * of the next request, or closes with bytes unread, which resets the connection and can take the answer
 * with it (RFC 9112 §9.6). So the rest is read and thrown away, within bounds.
 */

import { type IncomingMessage, type Server, type ServerResponse, STATUS_CODES } from "node:http";
import type { Socket } from "node:net";
import { errorCode } from "@/lib/protocol/errors";
import { closeAfter, dropReads, interceptClose } from "./node-internals";

/** More than the largest upload, so that a client which sends all before it reads learns why that was refused. */
const DISCARD_LIMITS = { bytes: 256 * 1024 * 1024, ms: 30_000 };
/** How long the client of a refused body has to read the answer, before its connection is cut. */
const REFUSED_MS = 2000;
const CHECK_MS = 50;

/** The statuses that Node.js gives for a request that it cannot read. Any other is 400. */
const PARSE_FAILURES: Record<string, number> = {
  HPE_HEADER_OVERFLOW: 431,
  HPE_CHUNK_EXTENSIONS_OVERFLOW: 413,
  ERR_HTTP_REQUEST_TIMEOUT: 408,
};

function discardRest(request: IncomingMessage, socket: Socket): void {
  request.unpipe().removeAllListeners("data").removeAllListeners("readable").resume();
  if (!request.destroyed) return;
  // A pipeline that failed leaves it destroyed. It then never flows, and would stop the socket once it was full.
  dropReads(request);
  socket.resume();
}

/** Cuts the connection if the limits are passed before `isDone`. */
function bound(socket: Socket, limits: typeof DISCARD_LIMITS, isDone: () => boolean): void {
  const [mostBytes, deadline] = [socket.bytesRead + limits.bytes, performance.now() + limits.ms];
  const timer = setInterval(() => {
    if (socket.destroyed || isDone()) clearInterval(timer);
    else if (socket.bytesRead > mostBytes || performance.now() > deadline) socket.destroy();
  }, CHECK_MS).unref();
}

/** Says that nothing more will be written, and reads on until the client closes too. */
export function linger(socket: Socket, limits = DISCARD_LIMITS): void {
  socket.end().resume();
  bound(socket, limits, () => false);
}

const refused = new WeakSet<IncomingMessage>();

/** For a request that has no right to send a body. Nothing more of it is read, and the connection ends. HTTP/2 ends the stream by itself. */
export function refuseBody(request: IncomingMessage, response: ServerResponse): void {
  if (request.httpVersionMajor !== 1) return;
  refused.add(request);
  closeAfter(response);
}

/** Closing with bytes unread would reset the connection at once. Left unread, they hold the client up instead. */
function stopReading(socket: Socket): void {
  socket.end().on("resume", () => socket.pause());
  socket.pause();
  const timer = setTimeout(() => socket.destroy(), REFUSED_MS).unref();
  socket.once("close", () => clearTimeout(timer));
}

/** Call as an HTTP/1.1 request begins. */
export function discardUnreadBody(
  request: IncomingMessage,
  response: ServerResponse,
  limits = DISCARD_LIMITS,
): void {
  const { socket } = request;
  const undo = interceptClose(socket, (asUsual) => {
    if (request.complete) asUsual();
    else if (refused.has(request)) stopReading(socket);
    else linger(socket, limits);
  });
  response.once("finish", () => {
    // An idle connection should not keep its last request in memory.
    undo();
    if (request.complete || refused.has(request)) return;
    discardRest(request, socket);
    bound(socket, limits, () => request.complete);
  });
}

/** The same for all of a server's requests, and for those that it cannot read. Call this before listening. */
export function discardUnreadBodies(server: Server, limits = DISCARD_LIMITS): void {
  const latest = new WeakMap<Socket, ServerResponse>();
  const isAnswering = (response?: ServerResponse) =>
    response?.headersSent && !response.writableFinished;

  server.prependListener("request", (request, response) => {
    latest.set(request.socket, response);
    discardUnreadBody(request, response, limits);
  });

  // After the first, it is emitted again for each piece that arrives.
  server.on("clientError", (error, duplex) => {
    const socket = duplex as Socket;
    if (socket.writableEnded) return;
    if (!socket.writable || isAnswering(latest.get(socket))) return void socket.destroy();
    const status = PARSE_FAILURES[errorCode(error) ?? ""] ?? 400;
    socket.write(
      `HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\nconnection: close\r\ncontent-length: 0\r\n\r\n`,
    );
    // The parser of a request that was merely slow still works, and must not go on to run it.
    if (status === 408) socket.destroy();
    else linger(socket, limits);
  });
}

/**
 * A request can be answered before all of it has come. Node.js then leaves a half-read body in the way
 * of the next request, or closes with bytes unread, which resets the connection and can take the answer
 * with it (RFC 9112 §9.6). So the rest is read and thrown away, within bounds.
 */
import { type IncomingMessage, type Server, STATUS_CODES } from "node:http";
import type { Socket } from "node:net";
import { errorCode } from "@/lib/protocol/errors";

/** More than the largest upload, so that a client which sends all before it reads learns why that was refused. */
const DISCARD_LIMITS = { bytes: 256 * 1024 * 1024, ms: 30_000 };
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
  request.push = () => true;
  socket.resume();
}

/** Call this before listening. */
export function discardUnreadBodies(server: Server, limits = DISCARD_LIMITS): void {
  const latest = new WeakMap<Socket, { request: IncomingMessage; isAnswering(): boolean }>();

  /** Cuts the connection if the limits are passed before `isDone`. */
  function bound(socket: Socket, isDone: () => boolean): void {
    const [mostBytes, deadline] = [socket.bytesRead + limits.bytes, performance.now() + limits.ms];
    const timer = setInterval(() => {
      if (socket.destroyed || isDone()) clearInterval(timer);
      else if (socket.bytesRead > mostBytes || performance.now() > deadline) socket.destroy();
    }, CHECK_MS).unref();
  }

  /** Says that nothing more will be written, and reads on until the client closes too. */
  function linger(socket: Socket): void {
    socket.end().resume();
    bound(socket, () => false);
  }

  server.on("connection", (socket) => {
    // Node.js calls this once it has written a connection's last response.
    const closeSoon = socket.destroySoon.bind(socket);
    socket.destroySoon = () =>
      latest.get(socket)?.request.complete ? closeSoon() : linger(socket);
  });

  server.prependListener("request", (request, response) => {
    const { socket } = request;
    const isAnswering = () => response.headersSent && !response.writableFinished;
    latest.set(socket, { request, isAnswering });
    response.once("finish", () => {
      if (request.complete) return;
      discardRest(request, socket);
      bound(socket, () => request.complete);
    });
  });

  // After the first, it is emitted again for each piece that arrives.
  server.on("clientError", (error, duplex) => {
    const socket = duplex as Socket;
    if (socket.writableEnded) return;
    if (!socket.writable || latest.get(socket)?.isAnswering()) return void socket.destroy();
    const status = PARSE_FAILURES[errorCode(error) ?? ""] ?? 400;
    socket.write(
      `HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\nconnection: close\r\ncontent-length: 0\r\n\r\n`,
    );
    // The parser of a request that was merely slow still works, and must not go on to run it.
    if (status === 408) socket.destroy();
    else linger(socket);
  });
}

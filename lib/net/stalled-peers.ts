import type { Http2Stream } from "node:http2";
import type { Server, Socket } from "node:net";
import { openSockets } from "./listen";
import { blockedWriteOffset, currentResponse, setHttp2Timeout } from "./node-internals";

/** How far a peer has got with what the server is waiting for, or "" if it waits for nothing. */
function progressOf(socket: Socket): string {
  // TLS counts a write only once all of it has gone, so the socket beneath is the one to watch.
  const offset = "encrypted" in socket ? undefined : blockedWriteOffset(socket);
  if (offset !== undefined) return `took ${offset}`;
  const request = currentResponse(socket)?.req;
  // With bytes unread, it is the origin that holds the upload up.
  const awaitsBody = request && !request.complete && request.readableLength === 0;
  return awaitsBody ? `sent ${socket.bytesRead} ${socket.bytesWritten}` : "";
}

/**
 * Closes each connection whose peer has stopped reading a response, or sending a body, for one to two
 * `stallMs`. Node.js would keep one that does not read, and its response, for ever.
 * Call this before listening.
 */
export function dropStalledPeers(server: Server, stallMs: number): void {
  const sockets = openSockets(server);
  const lastSeen = new WeakMap<Socket, string>();

  function look(): void {
    for (const socket of sockets) {
      const before = lastSeen.get(socket);
      // Only probes find a peer that has lost its network while a WebSocket or an event stream is idle.
      if (before === undefined) socket.setKeepAlive(true, 60_000);
      const progress = progressOf(socket);
      if (progress && progress === before) socket.destroy();
      else lastSeen.set(socket, progress);
    }
  }
  server.once("listening", () => {
    const timer = setInterval(look, stallMs).unref();
    server.once("close", () => clearInterval(timer));
  });
}

/** The same for one HTTP/2 stream, whose flow a peer can stop while it keeps the connection busy. */
export function dropStalledStream(stream: Http2Stream, stallMs: number): void {
  setHttp2Timeout(stream, stallMs, () => {
    if (stream.bufferSize > 0) stream.destroy(new Error("Stalled"));
  });
}

/**
 * Stopping a server without failing a request. Closing an idle connection races with the client's next request,
 * so a connection is told to close, by `Connection: close` or GOAWAY, and is closed unasked only if it stays idle.
 */
import type { IncomingMessage, Server, ServerResponse } from "node:http";
import type { ServerHttp2Session } from "node:http2";
import { Server as NetServer, type Socket } from "node:net";
import { openSockets } from "./listen";
import { closeAfter, currentResponse, socketsBetweenRequests } from "./node-internals";

const SWEEP_MS = 25;

export interface DrainTerms {
  /** All that is open after this long is cut, upgraded sockets included. */
  graceMs: number;
  /** How long a connection must stay idle to be closed. */
  idleMs?: number;
  /** How long an HTTP/2 session that keeps opening streams is spared its GOAWAY, which refuses those in flight. */
  busyMs?: number;
}

/**
 * Returns a function to call at each sweep, which says whether an item's count has stood still for `idleMs`.
 * It counts sweeps and not time, since a process that was held up has not read what came meanwhile.
 */
function stillness(idleMs = 0): (item: object, count: number | undefined) => boolean {
  const seen = new WeakMap<object, { count: number | undefined; sweeps: number }>();
  return (item, count) => {
    const last = seen.get(item);
    if (last && count !== undefined && last.count === count)
      return ++last.sweeps * SWEEP_MS >= idleMs;
    seen.set(item, { count, sweeps: 0 });
    return false;
  };
}

/** Stops accepting, and sweeps until the server's connections have closed and `others` has settled. */
async function sweepUntilClosed(
  server: NetServer,
  graceMs: number,
  sweep: () => void,
  others?: Promise<unknown>,
): Promise<void> {
  const deadline = performance.now() + graceMs;
  const check = () => {
    if (performance.now() < deadline) sweep();
    else for (const socket of openSockets(server)) socket.destroy();
  };
  const timer = setInterval(check, SWEEP_MS);
  check();
  // An HTTP server's own `close` would close its idle connections at once.
  await new Promise((resolve) => NetServer.prototype.close.call(server, resolve));
  await others;
  clearInterval(timer);
}

/**
 * Returns the function that drains an HTTP/1.1 server. Call this before listening. `feeders` is the drain of
 * any server that hands it connections. Called again, that function can only bring the end nearer.
 */
export function drainable(server: Server) {
  const sockets = openSockets(server);
  return ({ graceMs, idleMs }: DrainTerms, feeders?: Promise<unknown>): Promise<void> => {
    server.prependListener("request", (_request: IncomingMessage, response: ServerResponse) =>
      closeAfter(response),
    );
    for (const socket of sockets) {
      const response = currentResponse(socket);
      if (response && !response.headersSent) closeAfter(response);
    }
    const isStill = stillness(idleMs);
    const sweep = () => {
      const between = socketsBetweenRequests(server);
      // Browsers open spare connections, which Node.js takes to be in their first request.
      const isIdle = (socket: Socket) =>
        socket.bytesRead === 0 ||
        (between.has(socket) && !currentResponse(socket) && socket.writableLength === 0);
      for (const socket of sockets)
        if (isStill(socket, isIdle(socket) ? socket.bytesRead : undefined)) socket.destroy();
    };
    return sweepUntilClosed(server, graceMs, sweep, feeders);
  };
}

/** The same for a server that ends TLS, and its HTTP/2 sessions. */
export function drainableTls(server: NetServer, sessions: ReadonlySet<ServerHttp2Session>) {
  const sockets = openSockets(server);
  return ({ graceMs, idleMs, busyMs = 0 }: DrainTerms): Promise<void> => {
    const sparedUntil = performance.now() + busyMs;
    const isStill = stillness(idleMs);
    return sweepUntilClosed(server, graceMs, () => {
      for (const socket of sockets)
        if (socket.bytesRead === 0 && isStill(socket, 0)) socket.destroy();
      for (const session of sessions)
        if (isStill(session, session.state.lastProcStreamID) || performance.now() >= sparedUntil)
          session.close();
    });
  };
}

import type { Server, Socket } from "node:net";

const byServer = new WeakMap<Server, Set<Socket>>();

/** A server's connections, upgraded ones too, as they come and go. Call this before listening. */
export function openSockets(server: Server): ReadonlySet<Socket> {
  const known = byServer.get(server);
  if (known) return known;
  const sockets = new Set<Socket>();
  byServer.set(server, sockets);
  server.on("connection", (socket) => {
    // One whose upgrade is declined comes again.
    if (!sockets.has(socket)) sockets.add(socket.once("close", () => sockets.delete(socket)));
  });
  return sockets;
}

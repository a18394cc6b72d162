import { once } from "node:events";
import type { AddressInfo, Server as NetServer, Socket } from "node:net";
import { errorCode, errorMessage, SelvedgeError } from "@/lib/protocol/errors";

export const BACKLOG = 4096;

export interface Address {
  host: string;
  port: number;
  /** The flag that sets `port`. */
  flag: string;
  /** A descriptor that is listening there already. */
  fd?: number;
}

function whyNotListening(error: unknown, { host, port, flag }: Address): string {
  switch (errorCode(error)) {
    case "EADDRINUSE":
      return `Port ${port} on ${host} is already in use. Free it, or choose another with ${flag}.`;
    case "EACCES":
      return `This user may not listen on port ${port}. Choose another with ${flag}.`;
    case "EADDRNOTAVAIL":
    case "ENOTFOUND":
    case "EAI_AGAIN":
      return `${host} is not an address of this machine. Choose another with --host.`;
    default:
      return `Cannot listen on ${host}:${port}: ${errorMessage(error)}`;
  }
}

/** The error for an address that cannot be had. It names the flag as the way out. */
export function listenFailure(error: unknown, address: Address): SelvedgeError {
  return new SelvedgeError("conflict", whyNotListening(error, address));
}

/** Listens and returns the port. */
export async function listen(server: NetServer, address: Address): Promise<number> {
  const { host, port, fd } = address;
  try {
    // Given a descriptor, Node.js reads the backlog only from the second argument.
    if (fd === undefined) server.listen({ host, port, backlog: BACKLOG });
    else server.listen({ fd }, BACKLOG);
    await once(server, "listening");
  } catch (error) {
    throw listenFailure(error, address);
  }
  return (server.address() as AddressInfo).port;
}

const byServer = new WeakMap<NetServer, Set<Socket>>();

/** A server's connections, upgraded ones too, as they come and go. Call this before listening. */
export function openSockets(server: NetServer): ReadonlySet<Socket> {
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

/** The fast path's two ways of writing HTTP/1.1: to a descriptor, and to a TLS socket. */

import { writeSync, writevSync } from "node:fs";
import type { Server } from "node:http";
import type { Socket } from "node:net";
import {
  blockedWriteOffset,
  descriptorOf,
  parseFromStream,
  readInto,
  underlyingSocket,
  writesAtOnce,
} from "@/lib/net/node-internals";
import { errorCode } from "@/lib/protocol/errors";
import { SMALL_BYTES } from "../../budgets/body-memory";
import { Connection, incoming, owned } from "./connection";
import { type Answerer, type DownstreamServices, downstreams } from "./downstream";

/** Up to this size, a copy costs less than a write of two parts. */
const JOINED_BYTES = 16 * 1024;
/** Shared by all connections, since the system and TLS both copy what they are given. */
const outgoing = Buffer.allocUnsafeSlow(SMALL_BYTES + JOINED_BYTES);

function join(head: string, body: Buffer, into: Buffer): Buffer {
  into.set(body, into.write(head, 0, "latin1"));
  return into;
}

/** Reading into one buffer and writing to the descriptor halves the cost of a hit. */
class PlainConnection extends Connection {
  constructor(
    server: Server,
    socket: Socket,
    private readonly fd: number,
    answer: Answerer,
    services: DownstreamServices,
  ) {
    super(server, socket, answer, services);
  }

  get isDrained(): boolean {
    return this.socket.writableLength === 0;
  }

  protected write(head: string, body: Buffer, projectId: string): void {
    const { socket, fd } = this;
    const total = head.length + body.length;
    let sent = 0;
    try {
      sent =
        total <= JOINED_BYTES
          ? writeSync(fd, join(head, body, outgoing), 0, total)
          : writevSync(fd, [Buffer.from(head, "latin1"), body]);
    } catch (error) {
      if (errorCode(error) !== "EAGAIN") return void socket.destroy();
    }
    if (sent < head.length) socket.write(head.slice(sent), "latin1");
    if (sent === total) return;
    const release = this.services.bodies.hold(projectId, body, socket);
    socket.write(owned(body.subarray(Math.max(0, sent - head.length))), release);
  }
}

class TlsConnection extends Connection {
  private lastWriteBytes = 0;

  /** TLS reports a write a turn after the system has taken it, and the next request may come sooner. */
  get isDrained(): boolean {
    const { socket } = this;
    const { writableLength } = socket;
    if (writableLength === 0) return true;
    const beneath = underlyingSocket(socket);
    return writableLength <= this.lastWriteBytes && !!beneath && !isBlocked(beneath);
  }

  protected write(head: string, body: Buffer, projectId: string): void {
    const { socket } = this;
    const total = head.length + body.length;
    // A write that waits behind another is not copied until its turn.
    const mayShare = total <= outgoing.length && writesAtOnce(socket);
    const room = mayShare ? outgoing.subarray(0, total) : Buffer.allocUnsafe(total);
    this.lastWriteBytes = total;
    socket.write(join(head, body, room));
    this.services.connections.noteRepeat(socket, projectId, body.length);
  }
}

function isBlocked(socket: Socket): boolean {
  return blockedWriteOffset(socket) !== undefined;
}

/** Puts `answer` in front of the parser of an HTTP/1.1 server, which may be handed TLS sockets too. */
export function interposeHttp1(server: Server, answer: Answerer, services: DownstreamServices) {
  server.on("connection", (socket) => {
    const fd = descriptorOf(socket);
    // On Windows every request goes the long way.
    if (fd === undefined) return;
    parseFromStream(socket);
    // One whose upgrade is declined comes again.
    if (downstreams.has(socket)) return;
    const connection =
      "encrypted" in socket
        ? new TlsConnection(server, socket, answer, services)
        : new PlainConnection(server, socket, fd, answer, services);
    if (!readInto(socket, incoming, connection.read)) return;
    downstreams.set(socket, connection);
    services.connections.noteReader(socket, connection);
    // Node.js ends its side as soon as the visitor has.
    socket.prependOnceListener("end", () => connection.flush());
  });
}

import { writeSync, writevSync } from "node:fs";
import type { Server } from "node:http";
import { Socket } from "node:net";
import type { Logger } from "pino";
import {
  adoptingOptions,
  detachHandle,
  parseFromStream,
  pauseOnConnect,
} from "@/lib/net/node-internals";
import { errorCode } from "@/lib/protocol/errors";
import type { BodyMemory } from "../../budgets/body-memory";
import { reportBug } from "../../model/log";
import type { ClientRun } from "./client-hits";
import type { KeptAsker } from "./log-access-hit";
import { type Fields, type Head, MAX_HEAD_BYTES, readHead } from "./read-head";
import type { Sender } from "./sender";

const END_OF_HEAD = "\r\n\r\n";

/** Shared by all connections, since each read and each write is over before the next begins. */
const incoming = Buffer.allocUnsafeSlow(64 * 1024);
const outgoing = Buffer.allocUnsafeSlow(16 * 1024);

const lent = Buffer.allocUnsafeSlow(512 * 1024);
let lentBytes = 0;

/** The connections that hold an answer. */
let holding: Connection[] = [];

/**
 * Answers go out together, once all that can be read has been. A write may wake the process that
 * reads it, and doing that between requests makes each of them several times dearer.
 */
function flushAll(): void {
  const connections = holding;
  holding = [];
  for (const connection of connections) connection.flush();
  lentBytes = 0;
}

/** Room for a body that is to be sent in this turn. A new buffer for each would cost more than its read from disk. */
export function borrow(bytes: number): Buffer {
  if (lentBytes + bytes > lent.length) flushAll();
  lentBytes += bytes;
  return lent.subarray(lentBytes - bytes, lentBytes);
}

interface Services {
  log: Logger;
  bodies: BodyMemory;
  connections: { noteBuffered(bytes: number): void };
}

/** Answers a request with `send` and returns true, or leaves it to Node.js. */
export type Answerer = (head: Head, connection: Connection) => boolean;

/**
 * A visitor's connection. It offers each plain request to `answer` while Node.js has nothing in hand,
 * and pushes every other byte, untouched and in order, to Node's parser. Timeouts, limits and
 * back-pressure stay with Node.js, which gets the first request, every partial one, and any that
 * arrives while a response is unsent.
 */
export class Connection extends Socket {
  /** How many requests Node.js has been given and has not finished answering. */
  unanswered = 0;
  isTrusted = false;
  run: ClientRun | undefined = undefined;
  sender: Sender | undefined = undefined;
  asker: KeptAsker | undefined = undefined;
  private hasBegun = false;
  /** False for good after a request that is not plain, since only Node.js knows where that one ends. */
  private isFramed = true;
  private partialHead = "";
  private bodyLeft = 0;
  private lastFields: Fields | undefined;
  private heldHead = "";
  private heldBody: Buffer | undefined;
  private heldFor = "";
  private lastReadBytes = 0;

  constructor(
    handle: object,
    private readonly fd: number,
    private readonly answer: Answerer,
    private readonly services: Services,
  ) {
    // Reading into one buffer and writing to the descriptor halves the cost of a hit.
    const callback = (bytes: number) => {
      try {
        return this.receive(bytes);
      } catch (error) {
        // A request has gone unanswered, so the next response would be taken for its own.
        reportBug(services.log, error, this);
        return true;
      }
    };
    super(adoptingOptions(handle, incoming, callback));
    // Node.js ends its side as soon as the visitor has.
    this.once("end", this.flush);
  }

  /** What it holds of requests that Node.js has not reported yet, if it can tell. */
  get unparsedBytes(): number | undefined {
    return this.isFramed ? 2 * this.lastReadBytes + this.readableLength : undefined;
  }

  /** Sends a whole response, in this turn of the event loop. */
  send(head: string, body: Buffer, projectId: string): void {
    this.heldHead = head;
    this.heldFor = projectId;
    this.heldBody = body;
    if (holding.push(this) === 1) setImmediate(flushAll);
  }

  /** What the system does not take at once is queued, as any write is. */
  flush(): void {
    const { heldHead: head, heldBody: body } = this;
    if (!body) return;
    this.heldBody = undefined;
    if (this.destroyed) return;
    const total = head.length + body.length;
    const isSmall = total <= outgoing.length;
    let sent = 0;
    try {
      if (isSmall) {
        outgoing.set(body, outgoing.write(head, 0, "latin1"));
        sent = writeSync(this.fd, outgoing, 0, total);
      } else {
        sent = writevSync(this.fd, [Buffer.from(head, "latin1"), body]);
      }
    } catch (error) {
      if (errorCode(error) !== "EAGAIN") return void this.destroy();
    }
    if (sent < head.length) this.write(head.slice(sent), "latin1");
    if (sent === total) return;
    const release = this.services.bodies.hold(this.heldFor, body, this);
    const rest = body.subarray(Math.max(0, sent - head.length));
    this.write(body.buffer === lent.buffer ? Buffer.from(rest) : rest, release);
  }

  private get isIdle(): boolean {
    return (
      this.hasBegun &&
      this.unanswered === 0 &&
      this.readableLength === 0 &&
      this.writableLength === 0 &&
      this.writable
    );
  }

  private receive(bytes: number): boolean {
    if (!this.isFramed) return this.hand(0, bytes);
    if (this.bodyLeft >= bytes) {
      this.bodyLeft -= bytes;
      return this.hand(0, bytes);
    }
    const earlier = this.partialHead.length;
    const text = this.partialHead + incoming.toString("latin1", 0, bytes);
    this.lastReadBytes = text.length;
    let mayAnswer = earlier === 0 && this.bodyLeft === 0;
    let answered = 0;
    let at = this.bodyLeft;
    while (at < text.length) {
      const end = text.indexOf(END_OF_HEAD, Math.max(at, earlier - END_OF_HEAD.length));
      const head = end === -1 ? undefined : readHead(text.slice(at, end), this.lastFields);
      if (!head) {
        this.isFramed = end === -1 && text.length - at <= MAX_HEAD_BYTES;
        break;
      }
      this.lastFields = head.fields;
      at = end + END_OF_HEAD.length + head.fields.bodyBytes;
      this.flush();
      mayAnswer &&= this.isIdle && this.answer(head, this);
      if (mayAnswer) answered = at;
      else this.unanswered++;
    }
    this.bodyLeft = Math.max(0, at - text.length);
    this.partialHead = this.isFramed ? text.slice(at) : "";
    return answered === bytes || this.hand(answered, bytes);
  }

  private hand(from: number, to: number): boolean {
    this.hasBegun = true;
    this.services.connections.noteBuffered(to - from);
    this.flush();
    return this.push(Buffer.from(incoming.subarray(from, to)));
  }
}

/** Node.js has no public way to give an accepted socket a read buffer, so its handle moves to one that has. */
function adopt(accepted: Socket, answer: Answerer, services: Services): Socket {
  const detached = detachHandle(accepted);
  // Under TLS and on Windows, every request goes the long way.
  if (!detached) return accepted;
  const connection = new Connection(detached.handle, detached.fd, answer, services);
  // The server counts the accepted socket as open until it is destroyed.
  return connection
    .setMaxListeners(connection.getMaxListeners() + 1)
    .once("close", () => accepted.destroy());
}

/** Puts `answer` in front of a plain HTTP server. */
export function interpose(server: Server, answer: Answerer, services: Services): void {
  const emit = server.emit.bind(server) as (event: string, ...args: unknown[]) => boolean;
  pauseOnConnect(server);
  Object.assign(server, {
    emit(event: string, ...args: unknown[]) {
      if (event !== "connection") return emit(event, ...args);
      const socket = adopt(args[0] as Socket, answer, services);
      emit(event, socket);
      if (socket instanceof Connection) parseFromStream(socket);
      socket.resume();
      return true;
    },
  });
}

import { channel } from "node:diagnostics_channel";
import { type IncomingMessage, type Server, STATUS_CODES } from "node:http";
import type { Socket } from "node:net";
import { httpDateNow } from "@/lib/protocol/http/http-date";
import type { Output } from "../../cache/reply";
import { reportBug } from "../../model/log";
import { headerLines } from "../../model/response";
import {
  type Answerer,
  Downstream,
  type DownstreamServices,
  type FixedHead,
  type Stamp,
  withoutTtl,
} from "./downstream";
import { type Line, plainRequest } from "./plain-request";
import { PlainResponse } from "./plain-response";
import { detached, type Fields, type Head, headOf, MAX_HEAD_BYTES, readHead } from "./read-head";

const END_OF_HEAD = "\r\n\r\n";

/** Shared by all connections, since each read is over before the next begins. */
export const incoming = Buffer.allocUnsafeSlow(64 * 1024);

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

/** A body that may be kept past this turn. */
export function owned(body: Buffer): Buffer {
  return body.buffer === lent.buffer ? Buffer.from(body) : body;
}

/** Where a server tells tracing tools of each request. */
const requestStarts = channel("http.server.request.start");

/** `fields` stops short of the `ttl` of its last line, which is `Cache-Status`. */
type TextHead = FixedHead & { fields: string; needsDate: boolean };

/**
 * A visitor's HTTP/1.1 connection. It offers each plain request to `answer` while Node.js has nothing in hand,
 * and if it is declined and has come alone, begins the long way with it. It pushes every other byte, untouched and
 * in order, to Node's parser. Timeouts, limits and back-pressure stay with Node.js, which gets the first request,
 * every partial one, and any that arrives while a response is unsent.
 */
export abstract class Connection extends Downstream {
  /** How many requests Node.js has been given and has not finished answering. */
  private unanswered = 0;
  private hasBegun = false;
  /** False for good after a request that is not plain, since only Node.js knows where that one ends. */
  private isFramed = true;
  private partialHead = "";
  private bodyLeft = 0;
  private lastFields: Fields | undefined = undefined;
  private heldHead = "";
  private heldBody: Buffer | undefined = undefined;
  private heldFor = "";
  private lastReadBytes = 0;
  private readonly lines: Line[] = [];
  /** What has come while a `PlainResponse` is open. Node.js would never send a response that it had queued behind one. */
  private waiting: string | undefined = undefined;

  constructor(
    private readonly server: Server,
    socket: Socket,
    private readonly answer: Answerer,
    services: DownstreamServices,
  ) {
    super(socket, "HTTP/1.1", services);
  }

  /** Whether the system has taken all that has been written. */
  abstract get isDrained(): boolean;

  /** What the system does not take at once is queued, as any write is. */
  protected abstract write(head: string, body: Buffer, projectId: string): void;

  get carrier(): object {
    return this.socket;
  }

  /** What it holds of requests that Node.js has not reported yet, if it can tell. */
  get unparsedBytes(): number | undefined {
    const unread = this.socket.readableLength + (this.waiting?.length ?? 0);
    return this.isFramed ? 3 * this.lastReadBytes + unread : undefined;
  }

  headOf(message: IncomingMessage) {
    return headOf(message);
  }

  fixHead(_message: IncomingMessage, output: Output): TextHead {
    const { status, headers } = output;
    let text = `HTTP/1.1 ${status} ${STATUS_CODES[status] ?? "unknown"}\r\n`;
    const lines = headerLines(status, headers);
    for (let at = 0; at < lines.length; at += 2) {
      const [name, value = ""] = [lines[at], lines[at + 1]];
      if (name === "age" || name === "x-vercel-id" || name === "cache-status") continue;
      for (const line of typeof value === "string" ? [value] : value)
        text += `${name}: ${line}\r\n`;
    }
    const seconds = Math.floor(this.services.options.keepAliveMs / 1000);
    text += `Connection: keep-alive\r\nKeep-Alive: timeout=${seconds}\r\n`;
    const fields = detached(`${text}cache-status: ${withoutTtl(output)}`);
    return { fields, bytes: fields.length, needsDate: headers.date === undefined };
  }

  /** It goes out in this turn of the event loop. */
  send({ fields, needsDate }: TextHead, stamp: Stamp, body: Buffer, projectId: string): void {
    const date = needsDate ? `\r\nDate: ${httpDateNow()}` : "";
    const head = `${fields}${stamp.ttl}\r\nage: ${stamp.age}\r\nx-vercel-id: ${stamp.id}${date}\r\n\r\n`;
    this.hold(head, body, projectId);
  }

  hold(head: string, body: Buffer, projectId: string): void {
    this.heldHead = head;
    this.heldFor = projectId;
    this.heldBody = body;
    if (holding.push(this) === 1) setImmediate(flushAll);
  }

  override finished(): void {
    this.unanswered--;
  }

  flush(): void {
    const body = this.heldBody;
    if (!body) return;
    this.heldBody = undefined;
    if (!this.socket.destroyed) this.write(this.heldHead, body, this.heldFor);
  }

  /** Takes so many bytes from `incoming`, and says whether to go on reading. */
  readonly read = (bytes: number): boolean => {
    try {
      return this.receive(bytes);
    } catch (error) {
      // A request has gone unanswered, so the next response would be taken for its own.
      reportBug(this.services.log, error, this.socket);
      return true;
    }
  };

  private get isIdle(): boolean {
    const { socket } = this;
    return (
      this.hasBegun &&
      this.unanswered === 0 &&
      socket.readableLength === 0 &&
      socket.writable &&
      this.isDrained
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
      const isNext: boolean = mayAnswer && this.isIdle;
      mayAnswer = isNext && this.answer(head, this);
      if (!mayAnswer) this.unanswered++;
      if (mayAnswer || (isNext && at === text.length && this.enter(head, text))) answered = at;
    }
    // Fields are slices of the read, and would keep all of it.
    if (text.length > MAX_HEAD_BYTES) this.lastFields = undefined;
    this.bodyLeft = Math.max(0, at - text.length);
    this.partialHead = this.isFramed ? text.slice(at) : "";
    return answered === bytes || this.hand(answered, bytes);
  }

  private hand(from: number, to: number): boolean {
    this.hasBegun = true;
    this.services.connections.noteBuffered(to - from);
    this.flush();
    if (this.waiting === undefined)
      return this.socket.push(Buffer.from(incoming.subarray(from, to)));
    this.waiting += incoming.toString("latin1", from, to);
    return this.waiting.length < MAX_HEAD_BYTES;
  }

  /** Begins the long way, without Node's parser, for the request that `text` ends with. Says whether it did. */
  private enter(head: Head, text: string): boolean {
    const { server, socket } = this;
    const body = text.slice(text.length - head.fields.bodyBytes);
    const request = plainRequest(socket, head, body, this.lines);
    if (!request) return false;
    this.waiting = "";
    const response = new PlainResponse(request, this, server.keepAliveTimeout);
    if (requestStarts.hasSubscribers) requestStarts.publish({ request, response, socket, server });
    server.emit("request", request, response);
    return true;
  }

  /** Call when a `PlainResponse` has finished. */
  proceed(): void {
    const { waiting, socket } = this;
    this.waiting = undefined;
    if (waiting && socket.writable) socket.resume().push(waiting, "latin1");
  }
}

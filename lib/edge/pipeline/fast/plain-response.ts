import { type IncomingMessage, ServerResponse, STATUS_CODES } from "node:http";
import type { Socket } from "node:net";
import { announceKeepAlive, endExchange } from "@/lib/net/node-internals";
import { httpDateNow } from "@/lib/protocol/http/http-date";
import { SLICE_BYTES } from "../../budgets/body-memory";

/** What a response needs of its `Connection`. */
interface Carrier {
  socket: Socket;
  isDrained: boolean;
  hold(head: string, body: Buffer, projectId: string): void;
  flush(): void;
  proceed(): void;
}

const NAME = /^[\w!#$%&'*+.^`|~-]+$/;
const NOT_IN_VALUE = /[^\t -~\x80-\xff]/;
/** Node.js acts on these, if a route sets one. */
const SPECIAL = /^(?:connection|keep-alive|transfer-encoding|trailer|expect|cookie)$/;
const LAST_CHUNK = Buffer.from("\r\n0\r\n\r\n");
const NOTHING = Buffer.alloc(0);

/** The start of a line, for the names that have been found ordinary. */
const starts = new Map<string, string>();
const MAX_STARTS = 500;

function startOf(name: string): string | undefined {
  const known = starts.get(name);
  if (known) return known;
  if (!NAME.test(name) || SPECIAL.test(name) || name !== name.toLowerCase()) return undefined;
  if (starts.size === MAX_STARTS) starts.clear();
  const start = `\r\n${name}: `;
  starts.set(name, start);
  return start;
}

/** The responses that have been sent whole in this turn of the event loop. */
let sent: PlainResponse[] = [];

function finishAll(): void {
  const responses = sent;
  sent = [];
  for (const response of responses) response.finishWhole();
}

function ignore(): void {}

/**
 * The response to a request that Node's server never saw. It is Node's own in all but two things: it
 * does the server's part when it has finished, and a short one can go out whole as a hit does.
 */
export class PlainResponse extends ServerResponse {
  isSentWhole = false;

  constructor(
    message: IncomingMessage,
    private readonly carrier: Carrier,
    private readonly keepAliveMs: number,
  ) {
    super(message);
    announceKeepAlive(this, keepAliveMs);
    this.assignSocket(carrier.socket);
    // The keep-alive timer is still running, and closes the connection unless someone listens.
    this.on("timeout", ignore).on("finish", this.leaveConnection);
  }

  /** Sends what `writeHead` and `end` would, in one write with the turn's others. False if it is left to those. */
  sendWhole(status: number, lines: (string | string[])[], body: Buffer | undefined): boolean {
    const { carrier } = this;
    const reason = STATUS_CODES[status];
    const isClear = this.shouldKeepAlive && carrier.socket.writable && carrier.isDrained;
    if (!reason || !isClear || (body && body.length > SLICE_BYTES)) return false;

    let head = `HTTP/1.1 ${status} ${reason}`;
    let hasLength = false;
    let hasDate = false;
    for (let at = 0; at < lines.length; at += 2) {
      const name = lines[at] as string;
      const values = lines[at + 1] ?? [];
      const start = startOf(name);
      if (!start) return false;
      for (const value of typeof values === "string" ? [values] : values) {
        if (NOT_IN_VALUE.test(value)) return false;
        head += start + value;
      }
      if (name === "content-length") hasLength = true;
      else if (name === "date") hasDate = true;
    }
    if (!hasDate) head += `\r\nDate: ${httpDateNow()}`;
    head += `\r\nConnection: keep-alive\r\nKeep-Alive: timeout=${Math.floor(this.keepAliveMs / 1000)}\r\n`;

    if (!body) {
      if (this.req.method !== "HEAD" && status !== 204 && status !== 304) return false;
      carrier.hold(`${head}\r\n`, NOTHING, "");
    } else if (hasLength) {
      carrier.hold(`${head}\r\n`, body, "");
    } else {
      if (body.length === 0) return false;
      head += `Transfer-Encoding: chunked\r\n\r\n${body.length.toString(16)}\r\n`;
      carrier.hold(head, Buffer.concat([body, LAST_CHUNK]), "");
    }
    this.statusCode = status;
    this.isSentWhole = true;
    if (sent.push(this) === 1) setImmediate(finishAll);
    return true;
  }

  /** As in Node.js, a response has finished when the system has taken all of it. */
  finishWhole(): void {
    const { carrier } = this;
    const { socket } = carrier;
    carrier.flush();
    if (socket.destroyed) return;
    this.finished = true;
    if (carrier.isDrained || !socket.writable) this.emit("finish");
    else socket.write(NOTHING, (error) => error || this.emit("finish"));
  }

  private leaveConnection(): void {
    if (endExchange(this, this.carrier.socket)) this.carrier.proceed();
  }
}

// Node's types have it as a plain member, which a class cannot override with a getter.
Object.defineProperty(PlainResponse.prototype, "headersSent", {
  get(this: PlainResponse) {
    return this.isSentWhole || Reflect.get(ServerResponse.prototype, "headersSent", this);
  },
});

import { type ClientHttp2Session, type ClientHttp2Stream, connect } from "node:http2";
import { createConnection } from "node:net";
import { PassThrough, type Readable } from "node:stream";
import type { HeaderMap } from "@/lib/protocol/http/headers";
import {
  END_TRAILER,
  RELEASED,
  readBytes,
  readLine,
  SESSION_OPTIONS,
  SESSION_WINDOW_BYTES,
  withLine,
} from "./wire";

/** In seconds. It is longer than a worker takes to start, since a question waits for that. */
export const SILENT_TICKS = 5;
/** The same for a question with a fallback, while no worker has the index. With the tick that pings, it is one to two seconds. */
const VACANT_TICKS = 1;
/** Well short of the end of a connection's stream numbers. */
const MAX_STREAMS = 2 ** 28;

const LEFT = new Error("the asker has left");

interface AskOptions {
  body?: Buffer;
  /** The asker can do the work itself, and so does not wait long for a worker to start. */
  hasFallback?: boolean;
}

/** One question to another worker, and its answer. */
export class Exchange {
  /** Set once a body of unknown length has ended whole. */
  trailers: HeaderMap | undefined;
  private giveUp: ((error: Error) => void) | undefined;

  constructor(private readonly stream: ClientHttp2Stream) {
    stream.on("error", () => {});
    stream.once("trailers", (fields) => {
      this.trailers = JSON.parse(String(fields[END_TRAILER]));
    });
  }

  line<Line>(): Promise<Line> {
    return this.unlessSilent(readLine<Line>(this.stream));
  }

  bytes(length: number): Promise<Buffer> {
    return this.unlessSilent(readBytes(this.stream, length));
  }

  /** The rest of the answer. It closes without an end unless it is whole: by its `length`, or else by its trailer. */
  body(length?: number): Readable {
    const { stream } = this;
    const body = new PassThrough().once("close", () => this.leave());
    let bytes = 0;
    const finish = () => {
      if (length === undefined ? this.trailers : bytes === length) body.end();
      else body.destroy();
    };
    if (stream.readableEnded || stream.destroyed) finish();
    else {
      stream.pipe(body, { end: false });
      stream.on("data", (chunk: Buffer) => {
        bytes += chunk.length;
      });
      stream.once("end", finish).once("close", () => body.writableEnded || body.destroy());
    }
    return body;
  }

  /** Call when the answer has been read, or is no longer wanted. */
  leave(): void {
    const { stream } = this;
    this.giveUp?.(LEFT);
    if (!stream.writableEnded) stream.end();
    // A stream closes only once it has been read.
    stream.unpipe();
    stream.on("data", () => {}).resume();
  }

  noteSilence(): void {
    this.giveUp?.(new Error("it is silent"));
  }

  private unlessSilent<Result>(reading: Promise<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.giveUp = reject;
      reading.then(resolve, reject);
    });
  }
}

/** A connection to whichever process accepted it. */
class Connection {
  readonly session: ClientHttp2Session;
  /** With whether each has a fallback. */
  private readonly exchanges = new Map<Exchange, boolean>();
  private streams = 0;
  private isAccepted = false;
  private isRetired = false;
  /** For how many ticks a ping has gone unanswered, if one has. */
  private silentTicks: number | undefined;

  constructor(path: string) {
    const options = { ...SESSION_OPTIONS, createConnection: () => createConnection(path) };
    const session = connect("http://worker", options);
    session.on("error", () => {});
    session.once("connect", () => session.setLocalWindowSize(SESSION_WINDOW_BYTES));
    session.once("remoteSettings", () => {
      this.isAccepted = true;
    });
    session.on("ping", (payload: Buffer) => RELEASED.equals(payload) && this.retire());
    this.session = session;
  }

  get isUsable(): boolean {
    return !this.isRetired && !this.session.closed && !this.session.destroyed;
  }

  ask(message: Buffer, hasFallback: boolean): Exchange {
    if (this.isSilent(hasFallback)) throw new Error("it is silent");
    const stream = this.session.request({ ":method": "POST" });
    const exchange = new Exchange(stream);
    this.exchanges.set(exchange, hasFallback);
    stream.once("close", () => this.exchanges.delete(exchange) && this.isRetired && this.retire());
    stream.write(message);
    if (++this.streams === MAX_STREAMS) this.retire();
    return exchange;
  }

  tick(): void {
    if (this.silentTicks === undefined) {
      if (this.exchanges.size === 0 || this.session.destroyed) return;
      this.silentTicks = 0;
      this.session.ping(() => {
        this.silentTicks = undefined;
      });
      return;
    }
    this.silentTicks++;
    for (const [exchange, hasFallback] of this.exchanges)
      if (this.isSilent(hasFallback)) exchange.noteSilence();
  }

  private isSilent(hasFallback: boolean): boolean {
    const most = hasFallback && !this.isAccepted ? VACANT_TICKS : SILENT_TICKS;
    return (this.silentTicks ?? 0) >= most;
  }

  /** It closes only once it is idle, since a `GOAWAY` could cross a new stream. */
  private retire(): void {
    this.isRetired = true;
    if (this.exchanges.size === 0) this.session.close();
  }
}

/** The way to the worker that has an index, whichever process that is by now. */
export class Link {
  private current: Connection | undefined;
  private readonly connections = new Set<Connection>();

  private hasFailedLately = false;

  constructor(private readonly path: string) {}

  /** True at most once a second, so that a worker which is down does not flood the log. */
  isFailureNews(): boolean {
    const isNews = !this.hasFailedLately;
    this.hasFailedLately = true;
    return isNews;
  }

  /**
   * Sends a question, and gives it to `read`. If the worker dies before that has resolved, its successor is asked,
   * so a question must bear repeating. It rejects if the worker is silent or cannot be reached.
   */
  async ask<Result>(
    question: object,
    read: (exchange: Exchange) => Promise<Result>,
    { body, hasFallback = false }: AskOptions = {},
  ): Promise<Result> {
    const message = withLine(JSON.stringify(question), body);
    for (let isLast = false; ; isLast = true) {
      const connection = this.connect();
      const exchange = connection.ask(message, hasFallback);
      try {
        return await read(exchange);
      } catch (error) {
        exchange.leave();
        if (isLast || !connection.session.destroyed) throw error;
      }
    }
  }

  /** Call once a second. */
  tick(): void {
    this.hasFailedLately = false;
    for (const connection of this.connections) connection.tick();
  }

  close(): void {
    for (const { session } of this.connections) session.destroy();
  }

  private connect(): Connection {
    if (this.current?.isUsable) return this.current;
    const connection = new Connection(this.path);
    this.connections.add(connection);
    connection.session.once("close", () => this.connections.delete(connection));
    this.current = connection;
    return connection;
  }
}

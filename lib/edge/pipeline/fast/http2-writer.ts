/** The fast path over HTTP/2. Node.js does all the framing, and a hit skips its compatibility layer. */

import type { IncomingHttpHeaders, IncomingMessage } from "node:http";
import type { Http2Server, Http2ServerRequest, ServerHttp2Stream } from "node:http2";
import type { Socket } from "node:net";
import { packedResponder, packField, takeStreamListeners } from "@/lib/net/node-internals";
import { dropStalledStream } from "@/lib/net/stalled-peers";
import { httpDateNow } from "@/lib/protocol/http/http-date";
import type { Output } from "../../cache/reply";
import { reportBug } from "../../model/log";
import { owned } from "./connection";
import {
  type Answerer,
  Downstream,
  type DownstreamServices,
  downstreams,
  type FixedHead,
  type Stamp,
  withoutTtl,
} from "./downstream";
import { detached } from "./read-head";
import { readStreamHead } from "./read-stream-head";

/** A stream gets a timer of its own only if it is still open after this. */
const UNTIMED_MS = 100;
const STAMPED = ["age", "cache-status", "x-vercel-id"];

/** `count` includes the fields that each repeat adds. */
type PackedHead = FixedHead & {
  fields: string;
  count: number;
  cacheStatus: string;
  needsDate: boolean;
};

let respond: ReturnType<typeof packedResponder>;

function ignore(): void {}

class Http2Connection extends Downstream {
  /** The one whose request is being offered. */
  stream: ServerHttp2Stream | undefined = undefined;
  headBytes = 0;
  /** Not a `Set`, whose outgrown tables would keep each stream alive until a full collection. */
  private readonly untimed: ServerHttp2Stream[] = [];
  private timer: NodeJS.Timeout | undefined = undefined;

  get carrier(): object {
    return this.stream ?? this.socket;
  }

  headOf(message: IncomingMessage) {
    const { stream, rawHeaders, headers } = message as unknown as Http2ServerRequest;
    return stream.endAfterHeaders ? readStreamHead(rawHeaders, headers) : undefined;
  }

  fixHead(message: IncomingMessage, output: Output): PackedHead | undefined {
    const { stream } = message as unknown as Http2ServerRequest;
    respond ??= packedResponder(stream);
    if (!respond || !stream.sentHeaders) return undefined;
    const needsDate = output.headers.date === undefined;
    const { ":status": status, ...others } = stream.sentHeaders;
    const packed = [packField(":status", status)];
    for (const [name, values = []] of Object.entries(others)) {
      if (STAMPED.includes(name) || (name === "date" && needsDate)) continue;
      for (const value of [values].flat()) packed.push(packField(name, value));
    }
    const [fields, cacheStatus] = [detached(packed.join("")), withoutTtl(output)];
    const count = packed.length + STAMPED.length + Number(needsDate);
    return { fields, count, cacheStatus, needsDate, bytes: fields.length + cacheStatus.length };
  }

  send(head: PackedHead, stamp: Stamp, body: Buffer, projectId: string): void {
    const { stream, socket, untimed } = this;
    const { connections } = this.services;
    const release = stream && connections.beginRepeat(socket, stream, this.headBytes);
    if (!stream || !release) return;
    untimed.push(stream);
    this.timer ??= setTimeout(() => this.timeStreams(), UNTIMED_MS).unref();
    // A visitor may reset a stream with any code.
    stream.on("error", ignore).on("close", () => {
      const at = untimed.indexOf(stream);
      if (at !== -1) untimed.splice(at, 1);
      release();
    });
    const fields =
      head.fields +
      packField("age", stamp.age) +
      packField("cache-status", head.cacheStatus + stamp.ttl) +
      // Each id is new, and in HPACK's table it would only push out the fields that do come again.
      packField("x-vercel-id", stamp.id, true) +
      (head.needsDate ? packField("date", httpDateNow()) : "");
    respond?.(stream, [fields, head.count], owned(body));
    connections.noteRepeat(socket, projectId, body.length);
  }

  private timeStreams(): void {
    for (const stream of this.untimed.splice(0))
      dropStalledStream(stream, this.services.options.originTimeoutMs);
    this.timer = undefined;
  }
}

/** Puts `answer` in front of all that listens for a server's streams. Call it once those listeners are there. */
export function interposeHttp2(
  server: Http2Server,
  answer: Answerer,
  services: DownstreamServices,
) {
  const longWay = takeStreamListeners(server);
  // A session shows only a stand-in for its socket, and is made within the socket's event.
  let arriving: Socket | undefined;
  server.prependListener("connection", (socket: Socket) => {
    arriving = socket;
  });
  server.on("session", (session) => {
    if (!arriving) return void session.destroy();
    const connection = new Http2Connection(arriving, "HTTP/2.0", services);
    arriving = undefined;

    function offer(stream: ServerHttp2Stream, headers: IncomingHttpHeaders, raw: string[]) {
      const isWhole = stream.endAfterHeaders && !stream.closed && !stream.destroyed;
      const head = isWhole && readStreamHead(raw, headers);
      if (!head) return false;
      connection.stream = stream;
      connection.headBytes = head.fields.bytes;
      try {
        return answer(head, connection);
      } catch (error) {
        reportBug(services.log, error, connection.socket);
        stream.on("error", ignore);
        return true;
      } finally {
        connection.stream = undefined;
      }
    }

    session.on("stream", (stream, headers, flags, raw: string[] = []) => {
      if (offer(stream, headers, raw)) return;
      downstreams.set(stream, connection);
      longWay(stream, headers, flags, raw);
    });
  });
}

/** The fast path over HTTP/2. Node.js does all the framing, and a hit skips its compatibility layer. */

import type { IncomingHttpHeaders, IncomingMessage } from "node:http";
import {
  type Http2Server,
  type Http2ServerRequest,
  type OutgoingHttpHeaders,
  type ServerHttp2Stream,
  sensitiveHeaders,
} from "node:http2";
import type { Socket } from "node:net";
import { takeStreamListeners } from "@/lib/net/node-internals";
import { dropStalledStream } from "@/lib/net/stalled-peers";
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
import { readStreamHead } from "./read-stream-head";

/** A stream gets a timer of its own only if it is still open after this. */
const UNTIMED_MS = 100;
const FIELD_OVERHEAD_BYTES = 48;
/** Each id is new, and in HPACK's table it would only push out the fields that do come again. */
const NEVER_INDEXED = ["x-vercel-id"];
const WITH_NO_BODY = { endStream: true };

type ObjectHead = FixedHead & { fields: OutgoingHttpHeaders; cacheStatus: string };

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

  fixHead(message: IncomingMessage, output: Output): ObjectHead | undefined {
    const { sentHeaders } = (message as unknown as Http2ServerRequest).stream;
    if (!sentHeaders) return undefined;
    const sent = Object.entries(sentHeaders).filter(
      ([name]) => name !== "date" || output.headers.date !== undefined,
    );
    const bytes = String(sent).length + sent.length * FIELD_OVERHEAD_BYTES;
    return { fields: Object.fromEntries(sent), cacheStatus: withoutTtl(output), bytes };
  }

  send({ fields, cacheStatus }: ObjectHead, stamp: Stamp, body: Buffer, projectId: string): void {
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
    // `respond` makes a copy, so the memo's own object will do.
    fields.age = String(stamp.age);
    fields["cache-status"] = cacheStatus + stamp.ttl;
    fields["x-vercel-id"] = stamp.id;
    (fields as Record<symbol, unknown>)[sensitiveHeaders] = NEVER_INDEXED;
    stream.respond(fields, body.length === 0 ? WITH_NO_BODY : undefined);
    if (body.length > 0) stream.end(owned(body));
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

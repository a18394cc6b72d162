import type { Readable } from "node:stream";
import type { Dispatcher } from "undici";
import { type HeaderMap, headerTokens } from "@/lib/protocol/http/headers";
import type { InterimListener } from "../model/request";
import type { ConnectionPool, OriginConnection } from "./connection-pool";
import { type BodySource, OriginBody } from "./origin-body";

export interface OriginResponse {
  status: number;
  headers: HeaderMap;
  body: Readable;
  /** Set when the body has ended. */
  trailers?: HeaderMap;
}

/** RFC 9112 §6.3: with neither a length nor chunks, a body lasts until the connection closes. */
function endsWithConnection(method: string, { status, headers }: OriginResponse): boolean {
  if (method === "HEAD" || status === 204 || status === 304) return false;
  if (headers["content-length"] !== undefined) return false;
  return headerTokens(headers, "transfer-encoding").at(-1) !== "chunked";
}

/** Reads one response from a connection, and then gives the connection back or closes it. */
export class ResponseReader implements Dispatcher.DispatchHandler, BodySource {
  private response: (OriginResponse & { body: OriginBody }) | undefined;
  private flow: Dispatcher.DispatchController | undefined;
  private bodyBytes = 0;
  private isOver = false;

  constructor(
    private readonly pool: ConnectionPool,
    private readonly connection: OriginConnection,
    private readonly request: { method: string; onInterim?: InterimListener },
    private readonly resolve: (response: OriginResponse) => void,
    private readonly reject: (error: unknown) => void,
  ) {}

  fail(error: unknown): void {
    if (this.isOver) return;
    this.isOver = true;
    this.pool.close(this.connection);
    if (!this.response) return this.reject(error);
    // The head may have come in this very turn, and its reader has yet to see it.
    setImmediate(() => this.response?.body.destroy(error as Error));
  }

  resume(): void {
    this.flow?.resume();
  }

  onRequestStart(): void {
    this.connection.socket?.expectResponse();
  }

  onResponseStart(flow: Dispatcher.DispatchController, status: number, headers: HeaderMap): void {
    if (status === 101) return this.fail(new Error("The origin switched protocols unasked"));
    if (status < 200) return this.request.onInterim?.(status, headers);
    this.flow = flow;
    this.response = { status, headers, body: new OriginBody(this), trailers: undefined };
    this.resolve(this.response);
  }

  onResponseData(flow: Dispatcher.DispatchController, chunk: Buffer): void {
    const { response } = this;
    this.bodyBytes += chunk.length;
    if (!response || this.isOver || response.body.add(chunk)) return;
    // Paused on the last bytes, undici would take the origin's closing of the connection for a broken body.
    if (this.bodyBytes !== Number(response.headers["content-length"])) flow.pause();
  }

  onResponseEnd(_flow: Dispatcher.DispatchController, trailers: HeaderMap): void {
    const { response, connection } = this;
    if (!response || this.isOver) return;
    if (endsWithConnection(this.request.method, response) && !connection.socket?.hasEndedCleanly)
      return this.fail(new Error("The connection was reset before the body's end"));
    this.isOver = true;
    this.pool.giveBack(connection);
    response.trailers = trailers;
    response.body.finish();
  }

  onResponseError(_flow: Dispatcher.DispatchController, error: Error): void {
    this.fail(error);
  }
}

/** Gives an HTTP/2 request and its response the form of HTTP/1.1 ones, so that the edge has a single way through. */
import type { IncomingMessage, ServerResponse } from "node:http";
import { type Http2ServerRequest, Http2ServerResponse } from "node:http2";
import { EdgeError } from "../model/edge-error";
import { http1Headers } from "../pipeline/fast/read-stream-head";

const HIGHEST_STATUS = 599;

/** For the server's `Http2ServerResponse` option. Changing each response instead would slow every hit. */
export class Response extends Http2ServerResponse {}

Object.defineProperties(Response.prototype, {
  destroyed: {
    get(this: Response) {
      return this.stream.destroyed;
    },
  },
  writableFinished: {
    get(this: Response) {
      return this.writableEnded && !this.stream.aborted;
    },
  },
  statusMessage: { get: () => "", set: () => {} },
  // A stream that ends without an error code would pass a cut body off as whole.
  destroy: {
    value(this: Response, error?: Error) {
      this.stream.destroy(error ?? new Error("Cut short"));
    },
  },
  setHeader: {
    value(this: Response, name: string, value: unknown) {
      Reflect.apply(Http2ServerResponse.prototype.setHeader, this, [name, value]);
      return this;
    },
  },
  writeHead: {
    value(this: Response, status: number, given: object = {}) {
      if (status > HIGHEST_STATUS) {
        const message = `The response has the status ${status}, which HTTP/2 cannot carry.`;
        throw new EdgeError("INVALID_RESPONSE_STATUS", message);
      }
      const flat = Array.isArray(given) ? given : Object.entries(given).flat();
      for (let index = 0; index < flat.length; index += 2) {
        const [name, value] = [flat[index], flat[index + 1]];
        // Node.js throws at a repeat of a field that it knows to be single.
        const isSplit = Array.isArray(value) && name !== "set-cookie";
        this.setHeader(name, isSplit ? value.join(", ") : value);
      }
      return Reflect.apply(Http2ServerResponse.prototype.writeHead, this, [status]);
    },
  },
});

export function asHttp1(request: Http2ServerRequest, response: Http2ServerResponse) {
  const { stream } = request;
  const headers = http1Headers(request.headers);
  if (!stream.endAfterHeaders && headers["content-length"] === undefined)
    headers["transfer-encoding"] = "chunked";
  Object.defineProperty(request, "headers", { value: headers });
  // Node.js would not close the response to a HEAD whose visitor leaves before it has ended.
  if (request.method === "HEAD") stream.once("close", () => response.end());
  return [request as unknown as IncomingMessage, response as unknown as ServerResponse] as const;
}

import type { IncomingMessage } from "node:http";
import { pipeline, Readable } from "node:stream";

export type Upload = Blob | ReadableStream<Uint8Array>;

interface Outgoing {
  method: string;
  headers: Record<string, string>;
  body?: string | Upload;
  signal: AbortSignal;
}

/** Resolves at the answer's head, which may come before the body is sent. To load `fetch` takes longer than most commands do. */
export async function sendRequest(url: URL, { body, ...options }: Outgoing) {
  const { request: open } = await (url.protocol === "https:"
    ? import("node:https")
    : import("node:http"));
  const request = open(url, options);
  request.setHeader("accept-encoding", "gzip");
  return new Promise<IncomingMessage>((resolve, reject) => {
    request.on("error", reject).once("response", (response) => {
      // A refused upload is not sent to its end.
      response.once("close", () => request.writableFinished || request.destroy());
      resolve(response);
    });
    if (typeof body !== "object") {
      // Node.js gives the body of a DELETE no length by itself.
      if (body) request.setHeader("content-length", Buffer.byteLength(body));
      return void request.end(body);
    }
    if (body instanceof Blob) request.setHeader("content-length", body.size);
    const source = Readable.from((body instanceof Blob ? body.stream() : body).values());
    pipeline(source.on("error", reject), request, () => {});
  });
}

/** The answer's bytes, decoded. It fails if they break off. */
export async function bodyOf(response: IncomingMessage): Promise<Readable> {
  if (response.headers["content-encoding"] !== "gzip") return response;
  return pipeline(response, (await import("node:zlib")).createGunzip(), () => {});
}

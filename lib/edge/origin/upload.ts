import type { IncomingMessage } from "node:http";
import { PassThrough, type Readable } from "node:stream";

const REPEATABLE_BYTES = 64 * 1024;

/** A body of known length that has all come, which can go out in one write with its head. */
function takeArrived(request: IncomingMessage): Buffer | undefined {
  const { readableLength, headers } = request;
  const isWhole = readableLength > 0 && String(readableLength) === headers["content-length"];
  return isWhole && request.complete ? request.read() : undefined;
}

/** A visitor's request body on its way to an origin. A short one can be sent a second time. */
export class Upload {
  private sent: Buffer[] | undefined = [];
  private sentBytes = 0;
  private isOpened = false;
  private whole: Buffer | undefined;

  constructor(private readonly request: IncomingMessage) {}

  get isRepeatable(): boolean {
    return this.sent !== undefined;
  }

  /** The body from its start. undici destroys this stream if it fails, and the visitor still needs an answer then. */
  open(): Readable | Buffer {
    const { request } = this;
    this.whole ??= this.isOpened ? undefined : takeArrived(request);
    if (this.whole) return this.whole;
    const body = new PassThrough().on("error", () => {});
    // The request is flowing, and what has been kept of it may be dropped at any moment.
    if (this.isOpened) this.feed(body);
    // Not before there is a connection, so that a body of any size can still go to another origin.
    else body.once("resume", () => body.destroyed || this.feed(body));
    // An HTTP/2 request that is cancelled ends like a whole one, and the origin must not take it for that.
    const cut = () => body.destroy();
    request.once("error", cut).once("aborted", cut);
    body.once("close", () => request.off("error", cut).off("aborted", cut));
    return body;
  }

  private feed(body: PassThrough): void {
    const { request } = this;
    for (const chunk of this.sent ?? []) body.write(chunk);
    if (!this.isOpened) request.on("data", this.remember);
    this.isOpened = true;
    body.once("close", () => request.unpipe(body).resume());
    request.pipe(body);
  }

  private readonly remember = (chunk: Buffer): void => {
    this.sentBytes += chunk.length;
    if (this.sentBytes > REPEATABLE_BYTES) this.sent = undefined;
    this.sent?.push(chunk);
  };
}

import type { Socket } from "node:net";
import { filterReads, ignoreWriteErrors } from "@/lib/net/node-internals";
import { errorCode } from "@/lib/protocol/errors";

const STATUS_LINE_BYTES = "HTTP/1.1 100".length;
/** Any 1xx but 101, after which the connection is no longer HTTP. */
const INTERIM = /^HTTP\/1\.\d 1(?!01)\d\d/;
const END_OF_HEAD = /\n\r?\n/;
const MAX_INTERIM_BYTES = 16 * 1024;
const NOTHING = Buffer.alloc(0);

/** A socket to an origin, with three corrections to how Node.js and undici treat one. */
export class OriginSocket {
  /** Whether any byte has come since the connection was last given a request. */
  hasAnswered = false;
  /** The start of a head, until it is known to be that of the final response. */
  private undecided: Buffer | undefined;

  constructor(private readonly socket: Socket) {
    this.readOnAfterFailedWrites();
    filterReads(socket, (chunk) => {
      if (!this.undecided) return chunk;
      this.hasAnswered = true;
      return this.dropContinue(this.undecided, chunk);
    });
  }

  get isOpen(): boolean {
    return !this.socket.destroyed;
  }

  /**
   * Whether the origin ended the connection in good order, and not by a reset. undici takes a reset for
   * the end of a body, and so does libuv if it comes with the last bytes. A reset socket has no peer.
   */
  get hasEndedCleanly(): boolean {
    return this.isOpen && this.socket.remoteAddress !== undefined;
  }

  /** Call as a request sets out. */
  expectResponse(): void {
    this.undecided = NOTHING;
  }

  /** undici fails at a `100 Continue`, which a client must take even unasked (RFC 9110 §15.2). */
  private dropContinue(earlier: Buffer, chunk: Buffer): Buffer {
    let rest = earlier.length > 0 ? Buffer.concat([earlier, chunk]) : chunk;
    const kept: Buffer[] = [];
    for (;;) {
      const start = rest.toString("latin1", 0, STATUS_LINE_BYTES);
      const isInterim = INTERIM.test(start);
      const end = isInterim && END_OF_HEAD.exec(rest.toString("latin1", 0, MAX_INTERIM_BYTES));
      if (!end) {
        const isUndecided = rest.length < (isInterim ? MAX_INTERIM_BYTES : STATUS_LINE_BYTES);
        this.undecided = isUndecided ? rest : undefined;
        if (isUndecided) return Buffer.concat(kept);
        return kept.length > 0 ? Buffer.concat([...kept, rest]) : rest;
      }
      const length = end.index + end[0].length;
      if (!start.endsWith("100")) kept.push(rest.subarray(0, length));
      rest = rest.subarray(length);
    }
  }

  /**
   * An origin may refuse an upload and close. Node.js would destroy the socket at the next write, with
   * the refusal unread (RFC 9112 §9.5). Reading finds the end of the connection soon enough.
   */
  private readOnAfterFailedWrites(): void {
    ignoreWriteErrors(this.socket, (error) =>
      ["EPIPE", "ECONNRESET"].includes(errorCode(error) ?? ""),
    );
  }
}

import { Readable } from "node:stream";

/** What an origin may send ahead of a reader that has not begun. */
const AHEAD_BYTES = 64 * 1024;

/** The connection that a body comes from. */
export interface BodySource {
  resume(): void;
  fail(error: unknown): void;
}

/**
 * An origin's body. A short one has usually come whole with its head, and can then be taken as a
 * buffer. So nothing enters the stream, with its events and its turns, until it is first read.
 */
export class OriginBody extends Readable {
  /** Absent once the stream is in use. */
  private held: Buffer[] | undefined = [];
  private heldBytes = 0;
  private isWhole = false;
  private isTaken = false;

  constructor(private readonly source: BodySource) {
    super();
  }

  /** Says whether there is room for more. */
  add(chunk: Buffer): boolean {
    if (!this.held) return this.push(chunk);
    this.held.push(chunk);
    this.heldBytes += chunk.length;
    return this.heldBytes <= AHEAD_BYTES;
  }

  finish(): void {
    this.isWhole = true;
    if (!this.held) this.push(null);
  }

  /** Whether the origin has sent all of it. */
  get hasArrived(): boolean {
    return this.isWhole;
  }

  /** All of the body, if it has come and none of it has been read. The stream is of no use afterwards. */
  takeWhole(): Buffer | undefined {
    const { held } = this;
    if (!held || !this.isWhole || this.destroyed) return undefined;
    this.held = undefined;
    this.isTaken = true;
    return held.length === 1 ? held[0] : Buffer.concat(held, this.heldBytes);
  }

  override _read(): void {
    const { held } = this;
    if (held) {
      this.held = undefined;
      for (const chunk of held) this.push(chunk);
      if (this.isWhole) this.push(null);
      if (held.length > 0) return;
    }
    if (!this.isWhole) this.source.resume();
  }

  override destroy(error?: Error): this {
    return this.isTaken ? this : super.destroy(error);
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.held = undefined;
    this.on("error", () => {});
    this.source.fail(error);
    done(error);
  }
}

/** The same for any stream. Only an origin's own can be taken. */
export function takeWhole(body: Readable): Buffer | undefined {
  return body instanceof OriginBody ? body.takeWhole() : undefined;
}

/** Saves a GET whose origin dies in the middle of the body. Two different bodies never meet in one response. */
import { createHash, type Hash } from "node:crypto";
import { Readable } from "node:stream";
import { isEventStream } from "@/lib/protocol/cache/response-policy";
import { isStaleInApp } from "@/lib/protocol/http/app-headers";
import { headerValue } from "@/lib/protocol/http/headers";
import { ATTEMPTS_HEADER } from "@/lib/protocol/origins/attempts";
import { originError } from "../model/edge-error";
import { OriginBody } from "./origin-body";
import type { OriginResponse } from "./response-reader";

/** One read of a socket, which any fetch may hold already. */
const HELD_BYTES = 64 * 1024;
/** A body of unknown length may be a page that streams, and must not be kept waiting. */
const HOLD_MS = { ofKnownLength: 500, ofStream: 20 };

/** These differ from one answer to the next, and say nothing of the body or of who may have it. */
const INCIDENTAL =
  /^(age|connection|date|expires|keep-alive|server|server-timing|via|x-(?!selvedge-|vercel-cache-|middleware-).*)$/;

interface Resumption {
  /** The project's own names for headers that carry tags. */
  tagHeaders(): readonly string[];
  onBreak(): void;
  /** Asks the origins that have not been tried. */
  refetch(): Promise<OriginResponse>;
}

/** Whether more of the body is to come. An event stream's client reconnects by itself. */
export function mayBreakOff({ headers, body }: OriginResponse): boolean {
  return body instanceof OriginBody && !body.hasArrived && !isEventStream(headers);
}

/** Whether the second response's body may go under the first one's head, and be stored and purged by it. */
function isSameHead(first: OriginResponse, second: OriginResponse, tagHeaders: readonly string[]) {
  const names = Object.keys({ ...first.headers, ...second.headers }).filter(
    (name) => name !== ATTEMPTS_HEADER && !INCIDENTAL.test(name),
  );
  return (
    first.status === second.status &&
    isStaleInApp(first.headers) === isStaleInApp(second.headers) &&
    [...names, ...tagHeaders.map((name) => name.toLowerCase())].every(
      (name) => headerValue(first.headers, name) === headerValue(second.headers, name),
    )
  );
}

/** A body that goes on from another origin's answer, if that begins with the very bytes that have been passed on. */
class ResumableBody extends Readable {
  readonly response: OriginResponse;
  private source: Readable;
  private readonly passed = { bytes: 0, hash: createHash("sha256") };
  /** Set while an answer repeats those bytes. */
  private repeated: { bytes: number; hash: Hash } | undefined;
  /** Set while nobody has seen the head. */
  private hold: ((error?: Error) => void) | undefined;

  constructor(
    private readonly first: OriginResponse,
    private readonly resumption: Resumption,
  ) {
    super({ highWaterMark: HELD_BYTES });
    this.on("error", () => {});
    this.response = {
      status: first.status,
      headers: first.headers,
      body: this,
      trailers: undefined,
    };
    this.source = first.body;
    this.follow(first);
  }

  /** Resolves when the body has ended, filled the buffer or taken so long. Rejects if it breaks off before. */
  holdFor(holdMs: number): Promise<OriginResponse> {
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => this.hold?.(), holdMs);
      this.hold = (error) => {
        clearTimeout(timer);
        this.hold = undefined;
        if (error) reject(originError(error));
        else resolve(this.response);
      };
    });
  }

  override _read(): void {
    this.source.resume();
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.source.destroy();
    done(error);
  }

  private follow(answer: OriginResponse): void {
    const { body } = answer;
    this.source = body;
    body.on("data", (chunk: Buffer) => this.pass(chunk));
    const onClose = () => {
      if (this.destroyed) return;
      if (!body.readableEnded) return void this.recover(body.errored ?? new Error("A broken body"));
      if (this.repeated) return void this.destroy(new Error("Another origin's body is shorter"));
      this.response.trailers = answer.trailers;
      this.push(null);
      this.hold?.();
    };
    if (body.closed) queueMicrotask(onClose);
    else body.once("close", onClose);
  }

  private pass(chunk: Buffer): void {
    const fresh = this.repeated ? this.skipRepeated(chunk, this.repeated) : chunk;
    if (fresh.length === 0 || this.destroyed) return;
    this.passed.bytes += fresh.length;
    this.passed.hash.update(fresh);
    if (this.push(fresh)) return;
    this.source.pause();
    this.hold?.();
  }

  private skipRepeated(chunk: Buffer, repeated: { bytes: number; hash: Hash }): Buffer {
    const { passed } = this;
    const known = chunk.subarray(0, passed.bytes - repeated.bytes);
    repeated.hash.update(known);
    repeated.bytes += known.length;
    if (repeated.bytes === passed.bytes) {
      this.repeated = undefined;
      if (!repeated.hash.digest().equals(passed.hash.copy().digest()))
        this.destroy(new Error("Another origin's body is not the same"));
    }
    return chunk.subarray(known.length);
  }

  private async recover(error: Error): Promise<void> {
    const { resumption } = this;
    resumption.onBreak();
    if (this.hold) return this.hold(error);
    const answer = await resumption.refetch().catch(() => undefined);
    if (!answer || this.destroyed || !isSameHead(this.first, answer, resumption.tagHeaders())) {
      answer?.body.destroy();
      return void this.destroy(error);
    }
    this.repeated = this.passed.bytes > 0 ? { bytes: 0, hash: createHash("sha256") } : undefined;
    this.follow(answer);
  }
}

/**
 * Holds a short body back until it is whole, and rejects if it breaks off meanwhile, so that any other
 * answer can take its place. Once the head has gone on, the body is resumed if it can be, and else cut.
 */
export function guardBody(first: OriginResponse, resumption: Resumption): Promise<OriginResponse> {
  const body = new ResumableBody(first, resumption);
  const length = first.headers["content-length"];
  if (Number(length) > HELD_BYTES) return Promise.resolve(body.response);
  return body.holdFor(length === undefined ? HOLD_MS.ofStream : HOLD_MS.ofKnownLength);
}

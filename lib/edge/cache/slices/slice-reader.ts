import { Readable } from "node:stream";
import { type Span, sliceAt, sliceSpan } from "@/lib/protocol/http/partial";
import { SLICE_BYTES as CHUNK_BYTES } from "../../budgets/body-memory";
import { CANCELLED } from "../../model/cancellation";
import { cutOut } from "./cut-out";
import type { Part, Position } from "./slice-run";
import type { SlicedBody } from "./sliced-body";

/** Fetches whole slices that include the span. It rejects unless they are of the body's version, and fit to share. */
export type FetchPart = (span: Span) => Promise<Part>;

/**
 * One span of a sliced body, for one visitor. It takes each chunk from the store or from a run, and fetches what
 * neither has. It holds no slice between two chunks, so a slow visitor keeps none in memory.
 */
export class SliceReader extends Readable implements Position {
  at: number;
  readonly end: number;
  /** The latest slice that it has begun a run for, and the latest that it has looked ahead to. */
  private fetched = -1;
  private foreseen = -1;
  /** Why its own run failed before any byte had come. */
  private failure: unknown;
  /** A response for this reader alone, where a run has no room or did not leave the slice in the store. */
  private own: { body: Readable; chunks: AsyncIterator<Buffer> } | undefined;

  constructor(
    private readonly sliced: SlicedBody,
    { start, end }: Span,
    private readonly fetchPart: FetchPart,
  ) {
    super();
    this.at = start;
    this.end = end;
    sliced.join(this);
  }

  /** Resolves once the origin has begun to send this slice, or it is stored. */
  async secure(index: number): Promise<void> {
    const { sliced } = this;
    while (!sliced.store.has(index) && !sliced.runFor(index, this.at)?.hasBegun)
      if (!(await this.awaitSlice(index))) return;
  }

  override _read(): void {
    if (this.at === this.end) return void this.push(null);
    this.nextChunk().then(
      (chunk) => {
        this.at += chunk.length;
        this.sliced.demand.fire();
        this.push(chunk);
      },
      (error) => this.destroy(error),
    );
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.own?.body.destroy();
    this.sliced.leave(this);
    done(error);
  }

  private async nextChunk(): Promise<Buffer> {
    const { sliced } = this;
    const index = sliceAt(this.at);
    for (;;) {
      const own = this.own && (await this.own.chunks.next());
      if (own && !own.done) return own.value;
      this.own?.body.destroy();
      this.own = undefined;

      let bytes = sliced.arrivedFrom(this.at);
      if (!bytes) {
        const found = sliced.store.find(index);
        const slice = found instanceof Promise ? await found : found;
        if (found && !slice) continue;
        bytes = slice?.subarray(this.at - sliceSpan(index).start);
      }
      if (bytes) {
        this.lookAhead(index + 1);
        // A copy, since a view that waits in a socket would keep the whole slice alive.
        return Buffer.from(bytes.subarray(0, Math.min(CHUNK_BYTES, this.end - this.at)));
      }
      if (!(await this.awaitSlice(index))) await this.fetchOwn(index);
    }
  }

  /** Waits for news of a run that brings the slice, which it begins if need be. False if no run will do. */
  private async awaitSlice(index: number): Promise<boolean> {
    if (this.destroyed) throw CANCELLED;
    if (!this.sliced.runFor(index, this.at)) {
      if (this.fetched === index && this.failure) throw this.failure;
      if (this.fetched === index) return false;
      this.failure = undefined;
      const isBegun = this.beginRun(index, (error) => {
        this.failure = error;
      });
      if (!isBegun) return false;
      this.fetched = index;
    }
    await this.sliced.arrival.next();
    return true;
  }

  private beginRun(index: number, onRefusal?: (error: unknown) => void): boolean {
    const span = sliceSpan(index, this.sliced.bytes);
    const fetch = () => {
      const part = this.fetchPart(span);
      part.catch(onRefusal ?? (() => {}));
      return part;
    };
    return this.sliced.fill(span, fetch) !== undefined;
  }

  /** Has the next slice on its way while this one is sent. */
  private lookAhead(index: number): void {
    const { sliced } = this;
    if (index === this.foreseen || index > sliceAt(this.end - 1) || this.destroyed) return;
    this.foreseen = index;
    if (sliced.isSeekable && !sliced.store.has(index) && !sliced.runFor(index, this.at))
      this.beginRun(index);
  }

  private async fetchOwn(index: number): Promise<void> {
    const part = await this.fetchPart(sliceSpan(index, this.sliced.bytes));
    const span = { start: this.at, end: Math.min(part.end, this.end) };
    const body = cutOut(part.body, part.start, span);
    this.own = { body, chunks: body[Symbol.asyncIterator]() };
    if (this.destroyed) body.destroy();
  }
}

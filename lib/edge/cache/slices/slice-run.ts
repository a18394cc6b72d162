import type { Readable } from "node:stream";
import { type Span, sliceAt, sliceSpan } from "@/lib/protocol/http/partial";
import { LIMITS } from "@/lib/protocol/limits";
import { type BodyMemory, Reservation } from "../../budgets/body-memory";
import type { FairShare } from "../../budgets/fair-share";
import { projectOverloaded } from "../../model/edge-error";
import type { Signal } from "./signal";

/** How far a run reads ahead of its fastest reader. Under a slice, so that the two it holds have what that one needs. */
const AHEAD_BYTES = LIMITS.sliceBytes / 2;
/** A reader further ahead than this asks for its own range, if the origin takes ranges. */
const NEAR_BYTES = 2 * LIMITS.sliceBytes;

/** A response's body, and which bytes of the whole those are. */
export interface Part extends Span {
  body: Readable;
}

/** A reader's next byte, and where it stops. */
export interface Position {
  at: number;
  end: number;
}

export interface RunServices {
  options: { originTimeoutMs: number };
  bodies: BodyMemory;
  unwatched: FairShare;
}

/** What a run needs of the body that it fills. */
export interface RunTarget {
  readonly bytes: number;
  readonly projectId: string;
  readonly isSeekable: boolean;
  readonly isDropped: boolean;
  readonly readers: ReadonlySet<Position>;
  /** Fired when a run has more bytes, begins or ends. */
  readonly arrival: Signal;
  /** Fired when a reader comes, reads or leaves. */
  readonly demand: Signal;
  isBeingRead(index: number): boolean;
  keep(index: number, slice: Buffer): Promise<void> | undefined;
}

/**
 * One response of the origin, which is cut into slices as it arrives. A single slice is always read to its end.
 * A longer run goes at its fastest reader's pace, and holds two slices at most.
 */
export class SliceRun {
  /** Whether the response's head has come, and is of the right version. */
  hasBegun = false;
  /** The next byte to arrive. */
  private at: number;
  private end: number;
  private readonly held = new Map<number, Buffer>();
  private readonly reservation: Reservation;
  private isUnwatched = false;
  private isStalled = false;

  constructor(
    private readonly edge: RunServices,
    private readonly target: RunTarget,
    { start, end }: Span,
  ) {
    this.at = start;
    this.end = end;
    this.reservation = new Reservation(edge.bodies, target.projectId);
  }

  reserve(): boolean {
    return this.reservation.resize(Math.min(this.end - this.at, 2 * LIMITS.sliceBytes));
  }

  /** Whether it has this slice, or will bring it to a reader who is now at byte `from`. */
  brings(index: number, from: number): boolean {
    const { start } = sliceSpan(index);
    return this.held.has(index) || (start >= this.at && start < this.end && this.reaches(from));
  }

  isAt(index: number): boolean {
    return index === sliceAt(this.at) || this.held.has(index);
  }

  /** What it holds from this byte on. */
  bytesFrom(at: number): Buffer | undefined {
    const index = sliceAt(at);
    const { start } = sliceSpan(index);
    return at < this.at ? this.held.get(index)?.subarray(at - start, this.at - start) : undefined;
  }

  /** The part may be more than was asked for, from an origin that ignores ranges. */
  async take(coming: Part | Promise<Part>): Promise<void> {
    try {
      const part = coming instanceof Promise ? await coming : coming;
      await this.read(part).finally(() => part.body.destroy());
    } finally {
      this.reservation.resize(0);
      if (this.isUnwatched) this.edge.unwatched.giveBack(this.target.projectId);
    }
  }

  private reaches(at: number): boolean {
    return !this.target.isSeekable || at < this.at + NEAR_BYTES;
  }

  private async read({ start, end, body }: Part): Promise<void> {
    const { target } = this;
    [this.at, this.end] = [start, end];
    if (!this.reserve()) throw projectOverloaded("memory for bodies");
    this.hasBegun = true;
    target.arrival.fire();
    const isPaced = end - start > LIMITS.sliceBytes;
    const stall = setTimeout(() => {
      this.isStalled = true;
      body.destroy();
      target.demand.fire();
    }, this.edge.options.originTimeoutMs).unref();
    try {
      for await (let chunk of body as AsyncIterable<Buffer>) {
        while (chunk.length > 0) {
          if (this.at === end) throw new Error("The body is longer than was stated");
          if (isPaced && this.at > start && !(await this.pace(stall))) return;
          chunk = chunk.subarray(await this.add(chunk));
          stall.refresh();
        }
      }
      if (this.at < end) throw new Error("The body is shorter than was stated");
      while (isPaced && !this.isStalled && this.isBeingRead()) await this.rest(stall);
    } finally {
      clearTimeout(stall);
    }
  }

  /** Takes as much of a chunk as fits the current slice, and says how much. */
  private async add(chunk: Buffer): Promise<number> {
    const index = sliceAt(this.at);
    const { start, end } = sliceSpan(index, this.target.bytes);
    const slice = this.held.get(index) ?? Buffer.allocUnsafeSlow(end - start);
    this.held.set(index, slice).delete(index - 2);
    const taken = chunk.copy(slice, this.at - start);
    this.at += taken;
    const keeping = this.at === end ? this.target.keep(index, slice) : undefined;
    this.target.arrival.fire();
    await keeping;
    return taken;
  }

  /** Waits until more is wanted, and says whether it is. */
  private async pace(stall: NodeJS.Timeout): Promise<boolean> {
    const { target } = this;
    while (!this.isStalled) {
      let lead = -1;
      for (const { at, end } of target.readers)
        if (end > this.at && this.reaches(at)) lead = Math.max(lead, at);
      if (lead === -1) return this.at % LIMITS.sliceBytes !== 0 || this.goOnUnwatched();
      if (lead + AHEAD_BYTES > this.at) return true;
      await this.rest(stall);
    }
    return false;
  }

  private async rest(stall: NodeJS.Timeout): Promise<void> {
    await this.target.demand.next();
    if (!this.isStalled) stall.refresh();
  }

  /** What cannot be had by ranges is read to its end, or every later visitor would have to begin again. */
  private goOnUnwatched(): boolean {
    const { isSeekable, isDropped, projectId } = this.target;
    if (isSeekable || isDropped) return false;
    this.isUnwatched ||= this.edge.unwatched.take(projectId);
    return this.isUnwatched;
  }

  private isBeingRead(): boolean {
    return [...this.held.keys()].some((index) => this.target.isBeingRead(index));
  }
}

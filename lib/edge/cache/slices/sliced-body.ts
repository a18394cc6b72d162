import { setImmediate } from "node:timers/promises";
import { type Span, sliceAt } from "@/lib/protocol/http/partial";
import { Signal } from "./signal";
import { type Part, type Position, type RunServices, type RunTarget, SliceRun } from "./slice-run";

/** Removing a slice from disk blocks, so a large body's go a few at a time. */
const REMOVALS_PER_TURN = 64;

/** Where one body's slices are kept. Any of them may be evicted at any time. */
export interface SliceStore {
  has(index: number): boolean;
  /** A promise if it has to be read from disk. It never rejects. */
  find(index: number): Buffer | undefined | Promise<Buffer | undefined>;
  /** A promise while the disk is behind. */
  put(index: number, slice: Buffer): Promise<void> | undefined;
  remove(index: number): void;
}

interface Facts {
  id: string;
  bytes: number;
  projectId: string;
  isSeekable: boolean;
  store: SliceStore;
}

/**
 * One version of a large body in one region: its stored slices, the runs that bring more, and who is reading.
 * It is in `inUse` only while it has a run or a reader, so add one in the same turn as getting it.
 */
export class SlicedBody implements RunTarget {
  readonly bytes: number;
  readonly projectId: string;
  readonly store: SliceStore;
  /** Whether any slice can be fetched by itself. */
  isSeekable: boolean;
  isDropped = false;
  readonly readers = new Set<Position>();
  readonly arrival = new Signal();
  readonly demand = new Signal();
  private readonly runs = new Set<SliceRun>();
  private readonly id: string;

  constructor(
    private readonly edge: RunServices,
    private readonly inUse: Map<string, SlicedBody>,
    facts: Facts,
  ) {
    this.id = facts.id;
    this.bytes = facts.bytes;
    this.projectId = facts.projectId;
    this.isSeekable = facts.isSeekable;
    this.store = facts.store;
  }

  /** Begins a run, unless there is no room for it. The promise is of its end. */
  fill(span: Span, fetch: () => Part | Promise<Part>): Promise<void> | undefined {
    const run = new SliceRun(this.edge, this, span);
    if (!run.reserve()) return undefined;
    this.runs.add(run);
    this.inUse.set(this.id, this);
    const ended = run.take(fetch()).finally(() => {
      this.runs.delete(run);
      this.arrival.fire();
      this.settle();
    });
    // A reader finds out for itself that a slice has not come.
    ended.catch(() => {});
    return ended;
  }

  keep(index: number, slice: Buffer): Promise<void> | undefined {
    return this.store.has(index) ? undefined : this.store.put(index, slice);
  }

  /** What has arrived from this byte on, of a slice that a run holds. */
  arrivedFrom(at: number): Buffer | undefined {
    for (const run of this.runs) {
      const bytes = run.bytesFrom(at);
      if (bytes) return bytes;
    }
    return undefined;
  }

  /** The run that will bring this slice to a reader who is now at byte `from`. */
  runFor(index: number, from: number): SliceRun | undefined {
    for (const run of this.runs) if (run.brings(index, from)) return run;
    return undefined;
  }

  /** The first slice of a span that is neither stored nor arriving. With `orComing`, nor is it further on in a run. */
  firstMissing({ start, end }: Span, orComing = false): number | undefined {
    for (let index = sliceAt(start); index <= sliceAt(end - 1); index++) {
      const run = this.runFor(index, start);
      const isBrought = run?.hasBegun && (orComing || run.isAt(index));
      if (!isBrought && !this.store.has(index)) return index;
    }
    return undefined;
  }

  isBeingRead(index: number): boolean {
    for (const { at, end } of this.readers) if (at < end && sliceAt(at) === index) return true;
    return false;
  }

  join(reader: Position): void {
    this.readers.add(reader);
    this.inUse.set(this.id, this);
    this.demand.fire();
  }

  leave(reader: Position): void {
    this.readers.delete(reader);
    this.demand.fire();
    this.settle();
  }

  /** Removes every slice, once those who are reading them have finished. */
  drop(): void {
    this.isDropped = true;
    this.settle();
  }

  private settle(): void {
    if (this.readers.size + this.runs.size > 0) return;
    if (this.inUse.get(this.id) === this) this.inUse.delete(this.id);
    if (this.isDropped) void this.removeSlices();
  }

  private async removeSlices(): Promise<void> {
    for (let index = 0; index <= sliceAt(this.bytes - 1); index++) {
      this.store.remove(index);
      if ((index + 1) % REMOVALS_PER_TURN === 0) await setImmediate();
    }
  }
}

import { LRUCache } from "lru-cache";
import type { UnstoredReason } from "@/lib/protocol/cache/reasons";
import type { BodyMemory } from "../budgets/body-memory";
import type { Cancellation } from "../model/cancellation";
import type { Marks } from "../model/purge-marks";
import type { LogState, RoutedRequest } from "../model/request";
import type { DiskTier } from "./disk/disk-tier";
import { Languages } from "./languages";
import { RegionStore } from "./region-store";
import type { FillResult } from "./reply";
import { Silences } from "./silences";
import type { SlicedBody } from "./slices/sliced-body";

const UNSTORED_MEMORY_MS = 120_000;
const UNSTORED_MEMORY_BYTES = 2 * 1024 * 1024;

interface UnstoredNote {
  reason: UnstoredReason;
  sequence: number;
  atMs: number;
}

/**
 * The last write to each URL, as a number that is part of its cache key. So a write puts every
 * variant, and every fetch in progress, out of reach at once.
 */
class WriteMarks {
  constructor(
    private readonly region: string,
    private readonly disk: DiskTier,
  ) {}

  note(host: string, target: string): void {
    this.disk.noteWrite(`${this.region} ${host}${target}`);
  }

  last(host: string, target: string): number {
    const marks = this.disk.currentMarks();
    return marks.slots ? marks.last("write", `${this.region} ${host}${target}`) : 0;
  }
}

/** A fill, as the requests that wait for it see it. */
export interface SharedFill {
  /** The change number when the fetch began. Every later purge applies to its response. */
  readonly sequence: number;
  readonly usesShield: boolean;
  /** Resolves once the response's head is known. */
  readonly result: Promise<FillResult>;
  /** Rejects with `CANCELLED` if the waiter leaves. */
  wait(waiter: Cancellation): Promise<FillResult>;
  /** Stops further requests from waiting for it. */
  withdraw(): void;
}

/** A routed request, and the cache of its region. */
export interface CacheRequest extends RoutedRequest {
  state: LogState & { regions: ReadonlyMap<string, Region> };
  region: Region;
  /** Set if key settings have changed `target`: the same request with the visitor's own query. */
  whole?: CacheRequest;
}

/** One region's cache, which shares no copy with any other. */
export class Region {
  readonly store: RegionStore;
  /** The fetches that other requests may wait for, by key. */
  readonly fills = new Map<string, SharedFill>();
  /** By key, the requests that have gone to the origin with their own query, to see if the page may be shared. */
  readonly trials = new Map<string, Promise<unknown>>();
  readonly silences = new Silences();
  readonly languages = new Languages();
  /** The large bodies that are being read or fetched, by id. */
  readonly slicedBodies = new Map<string, SlicedBody>();
  /** The keys of the slices that are likely to be in memory, from the least to the most recently read. */
  readonly recentSlices = new Map<string, { id: string; index: number }>();
  readonly writes: WriteMarks;
  private readonly unstored = new LRUCache<string, UnstoredNote>({
    maxSize: UNSTORED_MEMORY_BYTES,
    sizeCalculation: (_note, key) => key.length + 200,
  });

  constructor(
    readonly name: string,
    capacityBytes: number,
    bodies: BodyMemory,
    private readonly disk: DiskTier,
  ) {
    this.store = new RegionStore(name, capacityBytes, bodies, disk, (key) =>
      this.unstored.has(key),
    );
    this.writes = new WriteMarks(name, disk);
  }

  nextFetchOrder(): number {
    return this.disk.nextFetchOrder();
  }

  /** Hit-for-miss: notes that a key's responses are not for sharing, so that its requests stop waiting for each other. */
  noteUnstored(key: string, note: UnstoredNote): void {
    this.unstored.set(key, note);
  }

  /** Brings a note up to date, if there is one and nothing has been stored since. There is then no copy to remove. */
  renewUnstored(key: string, note: UnstoredNote): boolean {
    const known = this.unstored.peek(key);
    if (!known || this.store.peek(key)) return false;
    Object.assign(known, note);
    return true;
  }

  forgetUnstored(key: string): void {
    this.unstored.delete(key);
  }

  /** A note lapses at any purge, because the rush that follows one needs to share its fetch. */
  recentlyUnstored(key: string, marks: Marks, nowMs: number): UnstoredReason | undefined {
    const note = this.unstored.get(key);
    const holds = note && note.sequence >= marks.latest && nowMs - note.atMs < UNSTORED_MEMORY_MS;
    return holds ? note.reason : undefined;
  }
}

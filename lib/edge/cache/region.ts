import { crc32 } from "node:zlib";
import { LRUCache } from "lru-cache";
import type { UnstoredReason } from "@/lib/protocol/cache/reasons";
import type { BodyMemory } from "../budgets/body-memory";
import type { Cancellation } from "../model/cancellation";
import type { Marks } from "../model/purge-marks";
import type { LogState, RoutedRequest } from "../model/request";
import { Languages } from "./languages";
import { MemoryStorage } from "./memory-storage";
import type { FillResult } from "./reply";
import { Store } from "./store";

const UNSTORED_MEMORY_MS = 120_000;
const UNSTORED_MEMORY_BYTES = 2 * 1024 * 1024;
const WRITE_SLOTS = 2 ** 18;

interface UnstoredNote {
  reason: UnstoredReason;
  sequence: number;
  atMs: number;
}

/**
 * The last write to each URL, as a number that is part of its cache key. So a write puts every
 * variant, and every fetch in progress, out of reach at once. URLs share a fixed number of slots,
 * and one that shares a slot with a written URL merely misses once.
 */
class WriteMarks {
  private slots: Uint32Array | undefined;
  private writes = 0;

  note(host: string, target: string): void {
    this.slots ??= new Uint32Array(WRITE_SLOTS);
    this.slots[crc32(host + target) % WRITE_SLOTS] = ++this.writes;
  }

  last(host: string, target: string): number {
    return this.slots?.[crc32(host + target) % WRITE_SLOTS] ?? 0;
  }
}

/** A fill, as the requests that wait for it see it. */
export interface SharedFill {
  /** The change number when the fetch began. Every later purge applies to its response. */
  readonly sequence: number;
  readonly usesShield: boolean;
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

/** One region's cache, which shares nothing with any other. */
export class Region {
  readonly store: Store;
  /** The fetches that other requests may wait for, by key. */
  readonly fills = new Map<string, SharedFill>();
  readonly languages = new Languages();
  readonly writes = new WriteMarks();
  private fetches = 0;
  private readonly unstored = new LRUCache<string, UnstoredNote>({
    maxSize: UNSTORED_MEMORY_BYTES,
    sizeCalculation: (_note, key) => key.length + 200,
  });

  constructor(
    readonly name: string,
    capacityBytes: number,
    bodies: BodyMemory,
  ) {
    this.store = new Store(capacityBytes, new MemoryStorage(bodies));
  }

  nextFetchOrder(): number {
    return ++this.fetches;
  }

  /** Hit-for-miss: notes that a key's responses are not for sharing, so that its requests stop waiting for each other. */
  noteUnstored(key: string, note: UnstoredNote): void {
    this.unstored.set(key, note);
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

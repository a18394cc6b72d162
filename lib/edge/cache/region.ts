import { LRUCache } from "lru-cache";
import type { UnstoredReason } from "@/lib/protocol/cache/reasons";
import type { BodyMemory } from "../budgets/body-memory";
import type { Marks } from "../model/purge-marks";
import type { Fill } from "./fill";
import { Store } from "./store";
import { WriteMarks } from "./write-marks";

const UNSTORED_MEMORY_MS = 120_000;
const UNSTORED_MEMORY_BYTES = 2 * 1024 * 1024;

interface UnstoredNote {
  reason: UnstoredReason;
  sequence: number;
  atMs: number;
}

/** One region's cache, which shares nothing with any other. */
export class Region {
  readonly store: Store;
  /** The fetches that other requests may wait for, by key. */
  readonly fills = new Map<string, Fill>();
  readonly writes = new WriteMarks();
  private fetches = 0;
  private readonly unstored = new LRUCache<string, UnstoredNote>({
    maxSize: UNSTORED_MEMORY_BYTES,
    sizeCalculation: (_note, key) => key.length + 200,
  });

  constructor(
    readonly name: string,
    capacityBytes: number,
    bodies?: BodyMemory,
  ) {
    this.store = new Store(capacityBytes, bodies);
  }

  nextFetchOrder(): number {
    return ++this.fetches;
  }

  /** Notes that a key's responses are not for sharing, so that its requests stop waiting for each other. */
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

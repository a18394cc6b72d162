import { setImmediate } from "node:timers/promises";
import { LRUCache } from "lru-cache";
import { slotsOf } from "@/lib/net/package-internals";
import type { AppEnvironment } from "@/lib/protocol/log/environments";
import { type Item, itemBytes, type ListedItem, type Partition, slot } from "./runtime-cache";
import { Tally } from "./tally";

const ITEMS_PER_TURN = 1000;

/** A partition in the edge's own memory. */
export class MemoryPartition implements Partition {
  private readonly items: LRUCache<string, Item>;
  private readonly tallies: Partial<Record<AppEnvironment, Tally>> = {};

  constructor(
    quotaBytes: number,
    /** False once an item has outlived its lifetime or been purged. */
    readonly isLive: (item: Omit<Item, "body">) => boolean,
  ) {
    this.items = new LRUCache({
      maxSize: quotaBytes,
      sizeCalculation: itemBytes,
      dispose: (item, _slot, reason) => {
        if (!isLive(item)) this.tally(item.environment).count("expirations", item);
        else if (reason === "evict") this.tally(item.environment).count("evictions", item);
      },
    });
  }

  bytes(): number {
    return this.items.calculatedSize;
  }

  slots(): readonly (Item | undefined)[] {
    return slotsOf(this.items);
  }

  tally(environment: AppEnvironment): Tally {
    this.tallies[environment] ??= new Tally();
    return this.tallies[environment];
  }

  read(environment: AppEnvironment, key: string): Item | undefined {
    const tally = this.tally(environment);
    const item = this.items.get(slot(environment, key));
    if (!item) return void tally.countUnnamedMiss(key);
    if (!this.keepIfLive(item)) return void tally.count("misses", item);
    item.hits++;
    tally.count("hits", item);
    return item;
  }

  peek(environment: AppEnvironment, key: string): Item | undefined {
    const item = this.items.peek(slot(environment, key));
    return item && this.keepIfLive(item) ? item : undefined;
  }

  write(item: Item): void {
    this.items.set(slot(item.environment, item.key), item);
    this.tally(item.environment).count("writes", item);
  }

  remove(environment: AppEnvironment, key: string): void {
    this.items.delete(slot(environment, key));
  }

  claimReport(): boolean {
    return true;
  }

  async *list(environment: AppEnvironment): AsyncIterable<ListedItem> {
    for (const [index, item] of [...this.items.values()].entries()) {
      if (index % ITEMS_PER_TURN === 0) await setImmediate();
      if (this.keepIfLive(item) && item.environment === environment)
        yield { ...item, bytes: itemBytes(item) };
    }
  }

  /** Says whether an item may be served, and frees its room if not. */
  private keepIfLive(item: Item): boolean {
    if (this.isLive(item)) return true;
    const itsSlot = slot(item.environment, item.key);
    if (this.items.peek(itsSlot) === item) this.items.delete(itsSlot);
    return false;
  }
}

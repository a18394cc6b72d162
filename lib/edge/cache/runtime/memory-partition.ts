import { setImmediate } from "node:timers/promises";
import { LRUCache } from "lru-cache";
import { slotsOf } from "@/lib/net/package-internals";
import type { AppEnvironment } from "@/lib/protocol/log/environments";
import { type Item, itemBytes, type ListedItem, type Partition, slot } from "./runtime-cache";
import type { SavedItems } from "./saved-items";
import { Tally } from "./tally";

const ITEMS_PER_TURN = 1000;
const RESTORE_TURN_MS = 2;
/** So many hits of an item count as one for its record on disk. */
const TOUCH_EVERY = 16;

/** A partition in the edge's own memory. Each item is saved on disk too, and comes back from there after a start. */
export class MemoryPartition implements Partition {
  private readonly items: LRUCache<string, Item>;
  private readonly tallies: Partial<Record<AppEnvironment, Tally>> = {};
  /** Set until all that was saved has come back. */
  private restoring: Promise<void> | undefined;

  constructor(
    quotaBytes: number,
    /** False once an item has outlived its lifetime or been purged. */
    readonly isLive: (item: Omit<Item, "body">) => boolean,
    private readonly saved: SavedItems,
  ) {
    this.items = new LRUCache({
      maxSize: quotaBytes,
      sizeCalculation: itemBytes,
      dispose: (item, _slot, reason) => {
        if (reason !== "set") saved.erase(item);
        if (!isLive(item)) this.tally(item.environment).count("expirations", item);
        else if (reason === "evict") this.tally(item.environment).count("evictions", item);
      },
    });
    this.restoring = this.restoreAll();
  }

  async bytes(): Promise<number> {
    await this.restoring;
    return this.items.calculatedSize;
  }

  async slots(): Promise<readonly (Item | undefined)[]> {
    await this.restoring;
    return slotsOf(this.items);
  }

  tally(environment: AppEnvironment): Tally {
    this.tallies[environment] ??= new Tally();
    return this.tallies[environment];
  }

  read(environment: AppEnvironment, key: string): Item | undefined {
    const tally = this.tally(environment);
    const item = this.items.get(slot(environment, key)) ?? this.readSaved(environment, key);
    if (!item) return void tally.countUnnamedMiss(key);
    if (!this.keepIfLive(item)) return void tally.count("misses", item);
    if (item.hits++ % TOUCH_EVERY === 0) this.saved.touch(item);
    tally.count("hits", item);
    return item;
  }

  peek(environment: AppEnvironment, key: string): Item | undefined {
    const item = this.items.peek(slot(environment, key)) ?? this.readSaved(environment, key);
    return item && this.keepIfLive(item) ? item : undefined;
  }

  write(item: Item): void {
    this.items.set(slot(item.environment, item.key), item);
    this.saved.write(item);
    this.tally(item.environment).count("writes", item);
  }

  remove(environment: AppEnvironment, key: string): void {
    if (!this.items.delete(slot(environment, key))) this.saved.erase({ environment, key });
  }

  claimReport(): boolean {
    return true;
  }

  async *list(environment: AppEnvironment): AsyncIterable<ListedItem> {
    await this.restoring;
    for (const [index, item] of [...this.items.values()].entries()) {
      if (index % ITEMS_PER_TURN === 0) await setImmediate();
      if (this.keepIfLive(item) && item.environment === environment)
        yield { ...item, bytes: itemBytes(item) };
    }
  }

  private readSaved(environment: AppEnvironment, key: string): Item | undefined {
    const item = this.restoring && this.saved.read(environment, key);
    return item && this.restore(item);
  }

  /** A saved item takes only room that is free, since all that is here is newer. */
  private restore(item: Item): Item | undefined {
    const { items } = this;
    const itsSlot = slot(item.environment, item.key);
    if (items.has(itsSlot)) return undefined;
    if (!this.isLive(item) || items.calculatedSize + itemBytes(item) > items.maxSize)
      return void this.saved.erase(item);
    items.set(itsSlot, item);
    return item;
  }

  private async restoreAll(): Promise<void> {
    await setImmediate();
    let turnEndsAt = performance.now() + RESTORE_TURN_MS;
    for (const item of this.saved.all()) {
      if (item) this.restore(item);
      if (performance.now() < turnEndsAt) continue;
      await setImmediate();
      turnEndsAt = performance.now() + RESTORE_TURN_MS;
    }
    this.restoring = undefined;
  }

  /** Says whether an item may be served, and frees its room if not. */
  private keepIfLive(item: Item): boolean {
    if (this.isLive(item)) return true;
    const itsSlot = slot(item.environment, item.key);
    if (this.items.peek(itsSlot) === item) this.items.delete(itsSlot);
    return false;
  }
}

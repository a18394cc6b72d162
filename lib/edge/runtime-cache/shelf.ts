import { LRUCache } from "lru-cache";
import type { AppEnvironment } from "@/lib/protocol/apps";
import type { Standing } from "../purge-marks";
import { slotsOf } from "../survey/slots";
import { Tally } from "./tally";

/** About what the objects around a value weigh, so that empty values cannot outgrow the quota. */
const ITEM_OVERHEAD_BYTES = 500;
const TAG_OVERHEAD_BYTES = 32;

export interface Item {
  environment: AppEnvironment;
  key: string;
  name: string;
  tags: string[];
  body: Buffer;
  storedAtMs: number;
  expiresAtMs: number;
  standing: Standing;
  hits: number;
}

export function itemBytes({ key, name, tags, body }: Item): number {
  const tagBytes = tags.reduce((sum, tag) => sum + tag.length + TAG_OVERHEAD_BYTES, 0);
  return ITEM_OVERHEAD_BYTES + 2 * key.length + name.length + tagBytes + body.length;
}

function slot(environment: AppEnvironment, key: string): string {
  return `${environment}:${key}`;
}

/** One project's Runtime Cache in one region. Its environments share the quota and nothing else. */
export class Shelf {
  private readonly items: LRUCache<string, Item>;
  private readonly tallies: Partial<Record<AppEnvironment, Tally>> = {};

  constructor(
    quotaBytes: number,
    /** False once an item has outlived its lifetime or been purged. */
    private readonly isLive: (item: Item) => boolean,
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

  get bytes(): number {
    return this.items.calculatedSize;
  }

  get slots(): readonly (Item | undefined)[] {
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

  /** Looks at an item without counting a read or saving it from eviction. */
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

  /** A copy of the list, most recently used first. Check each with `keepIfLive`. */
  list(): Item[] {
    return [...this.items.values()];
  }

  /** Says whether an item may be served, and frees its room if not. */
  keepIfLive(item: Item): boolean {
    if (this.isLive(item)) return true;
    const itsSlot = slot(item.environment, item.key);
    if (this.items.peek(itsSlot) === item) this.items.delete(itsSlot);
    return false;
  }
}

import { LRUCache } from "lru-cache";
import { noUsage, type Usage } from "@/lib/protocol/rpc/runtime-cache";

const MAX_LABELS = 2000;
const MAX_UNNAMED_MISSES = 2000;

type Event = "hits" | "misses" | "writes" | "evictions" | "expirations";

interface Labelled {
  key: string;
  name: string;
  tags: string[];
}

/** Counts what happens in one region and environment. The total is exact; of names and tags, the latest are kept. */
export class Tally {
  readonly total = noUsage();
  readonly names = new LRUCache<string, Usage>({ max: MAX_LABELS });
  readonly tags = new LRUCache<string, Usage>({ max: MAX_LABELS });
  /** A read sends only its key, so a miss gets its name and tags from the write that follows. */
  private readonly unnamedMisses = new LRUCache<string, number>({ max: MAX_UNNAMED_MISSES });

  count(event: Event, item: Labelled): void {
    this.total[event]++;
    this.countLabels(event, item, 1);
    const misses = event === "writes" && this.unnamedMisses.get(item.key);
    if (!misses) return;
    this.unnamedMisses.delete(item.key);
    this.countLabels("misses", item, misses);
  }

  countUnnamedMiss(key: string): void {
    this.total.misses++;
    this.unnamedMisses.set(key, (this.unnamedMisses.get(key) ?? 0) + 1);
  }

  private countLabels(event: Event, { name, tags }: Labelled, amount: number): void {
    const add = (table: LRUCache<string, Usage>, label: string) => {
      const usage = table.get(label) ?? noUsage();
      usage[event] += amount;
      table.set(label, usage);
    };
    add(this.names, name);
    for (const tag of tags) add(this.tags, tag);
  }
}

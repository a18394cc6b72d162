import type { Redis } from "ioredis";
import { APP_ENVIRONMENTS, type AppEnvironment } from "@/lib/protocol/api/apps";
import { EVERY_TAG } from "@/lib/protocol/cache/tags";
import type { PurgeOrder } from "@/lib/protocol/log/changes";
import type { RedisNames } from "@/lib/protocol/rpc/cluster";
import type { RuntimeEntryId } from "@/lib/protocol/rpc/runtime-cache";
import type { EdgeOptions } from "../../model/options";
import { PurgeMarks, type Standing, untouched } from "../../model/purge-marks";
import type { EdgeState } from "../../state/state";
import { RedisShelf, type Verdict } from "./redis-partition";
import type { Item, RuntimeCache, Selection } from "./runtime-cache";

interface Place {
  redis: Redis;
  names: RedisNames;
  state: EdgeState;
  projectId: string;
  options: Pick<EdgeOptions, "regions" | "runtimeCacheBytes">;
}

/** No real tag holds a line feed. */
function entryTag(region: string, key: string): string {
  return `${region}\n${key}`;
}

/**
 * A project's Runtime Cache in Redis. An item holds the change number of its write, and each edge
 * judges it by the purges in the log, so one that is acknowledged holds whatever becomes of Redis.
 */
export class SharedProjectCache implements RuntimeCache {
  private readonly shelves = new Map<string, RedisShelf>();
  private readonly marks: Record<AppEnvironment, PurgeMarks> = {
    production: new PurgeMarks(),
    preview: new PurgeMarks(),
    development: new PurgeMarks(),
  };

  constructor(private readonly place: Place) {}

  shelf(region: string): RedisShelf {
    const { redis, names, state, projectId, options } = this.place;
    const name = `${names.region(region)}runtime:${state.epoch}:${projectId}`;
    const shelf =
      this.shelves.get(region) ??
      new RedisShelf(redis, name, options.runtimeCacheBytes, (item) => this.judge(region, item));
    this.shelves.set(region, shelf);
    return shelf;
  }

  standing(): Standing {
    return untouched(this.place.state.sequence);
  }

  /** With no number to go by, it is noted in Redis, where all the region's edges see it. */
  async expire(environment: AppEnvironment, { selector, values }: Selection): Promise<void> {
    const tags = selector === "all" ? [EVERY_TAG] : values;
    const { regions } = this.place.options;
    await Promise.all(regions.map((region) => this.shelf(region).expire(environment, tags)));
  }

  applyPurge(sequence: number, { environment, selector, values }: PurgeOrder): void {
    for (const name of environment ? [environment] : APP_ENVIRONMENTS)
      this.marks[name].apply(sequence, { selector, values, deleteAtMs: null });
  }

  applyRemoval(sequence: number, { region, environment, key }: RuntimeEntryId): void {
    const values = [entryTag(region, key)];
    this.marks[environment].apply(sequence, { selector: "tags", values, deleteAtMs: null });
  }

  discard(): void {
    for (const region of this.place.options.regions) this.shelf(region).discard();
  }

  private judge(region: string, item: Omit<Item, "body">): Verdict {
    const { state } = this.place;
    const { environment, standing, tags, key, expiresAtMs } = item;
    const allTags = [...tags, entryTag(region, key)];
    if (this.marks[environment].purgedSince(standing.sequence, allTags)) return "dead";
    if (state.nowMs() >= expiresAtMs) return "dead";
    return standing.sequence < state.firstSequence ? "unknown" : "live";
  }
}

import type { Redis } from "ioredis";
import { EVERY_TAG } from "@/lib/protocol/cache/tags";
import type { PurgeOrder } from "@/lib/protocol/log/changes";
import type { AppEnvironment } from "@/lib/protocol/log/environments";
import type { RedisNames } from "@/lib/protocol/rpc/cluster";
import type { RuntimeEntryId } from "@/lib/protocol/rpc/runtime-cache";
import type { EdgeOptions } from "../../model/options";
import { type PurgeStatus, untouched } from "../../model/purge-marks";
import type { LogState } from "../../model/request";
import { RedisPartition, type Verdict } from "./redis-partition";
import { EnvironmentMarks, type Item, type RuntimeCache, type Selection } from "./runtime-cache";

interface Place {
  redis: Redis;
  names: RedisNames;
  state: LogState & { firstSequence: number };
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
  private readonly partitions = new Map<string, RedisPartition>();
  private readonly marks = new EnvironmentMarks();

  constructor(private readonly place: Place) {}

  partition(region: string): RedisPartition {
    const { redis, names, state, projectId, options } = this.place;
    const name = `${names.region(region)}runtime:${state.epoch}:${projectId}`;
    const partition =
      this.partitions.get(region) ??
      new RedisPartition(redis, name, options.runtimeCacheBytes, (item) =>
        this.judge(region, item),
      );
    this.partitions.set(region, partition);
    return partition;
  }

  purgeStatus(): PurgeStatus {
    return untouched(this.place.state.sequence);
  }

  /** With no number to go by, it is noted in Redis, where all the region's edges see it. */
  async expire(environment: AppEnvironment, { selector, values }: Selection): Promise<void> {
    const tags = selector === "all" ? [EVERY_TAG] : values;
    const { regions } = this.place.options;
    await Promise.all(regions.map((region) => this.partition(region).expire(environment, tags)));
  }

  applyPurge(sequence: number, purge: PurgeOrder): void {
    this.marks.apply(sequence, purge.environment, purge);
  }

  applyRemoval(sequence: number, { region, environment, key }: RuntimeEntryId): void {
    this.marks.apply(sequence, environment, { selector: "tags", values: [entryTag(region, key)] });
  }

  discard(): void {
    for (const region of this.place.options.regions) this.partition(region).discard();
  }

  private judge(region: string, item: Omit<Item, "body">): Verdict {
    const { state } = this.place;
    const { purgeStatus, key, expiresAtMs } = item;
    const tags = [...item.tags, entryTag(region, key)];
    if (this.marks.hasRemoved({ ...item, tags }, untouched(purgeStatus.sequence))) return "dead";
    if (state.nowMs() >= expiresAtMs) return "dead";
    return purgeStatus.sequence < state.firstSequence ? "unknown" : "live";
  }
}

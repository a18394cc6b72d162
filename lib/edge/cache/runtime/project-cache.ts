import type { PurgeOrder } from "@/lib/protocol/log/changes";
import type { AppEnvironment } from "@/lib/protocol/log/environments";
import type { RuntimeEntryId } from "@/lib/protocol/rpc/runtime-cache";
import { type PurgeStatus, untouched } from "../../model/purge-marks";
import { MemoryPartition } from "./memory-partition";
import { EnvironmentMarks, type Item, type RuntimeCache, type Selection } from "./runtime-cache";

/** A project's Runtime Cache in the edge's own memory. */
export class ProjectCache implements RuntimeCache {
  private readonly partitions = new Map<string, MemoryPartition>();
  private readonly marks = new EnvironmentMarks();
  /** Not the log's numbers, because `expireTag` takes effect here before it has one. */
  private purges = 0;

  constructor(
    private readonly quotaBytes: number,
    private readonly state: { id: string; nowMs(): number },
  ) {}

  partition(region: string): MemoryPartition {
    const partition =
      this.partitions.get(region) ??
      new MemoryPartition(this.quotaBytes, (item) => this.isLive(item));
    this.partitions.set(region, partition);
    return partition;
  }

  purgeStatus(): PurgeStatus {
    return untouched(this.purges);
  }

  expire(environment: AppEnvironment | null, selection: Selection): void {
    this.marks.apply(++this.purges, environment, selection);
  }

  applyPurge(_sequence: number, purge: PurgeOrder): void {
    if (purge.appliedBy !== this.state.id) this.expire(purge.environment, purge);
  }

  applyRemoval(_sequence: number, { region, environment, key }: RuntimeEntryId): void {
    this.partitions.get(region)?.remove(environment, key);
  }

  discard(): void {
    this.partitions.clear();
  }

  private isLive({ environment, purgeStatus, tags, expiresAtMs }: Omit<Item, "body">): boolean {
    const { invalidated, dropped } = this.marks[environment].update(purgeStatus, tags);
    return !invalidated && !dropped && this.state.nowMs() < expiresAtMs;
  }
}

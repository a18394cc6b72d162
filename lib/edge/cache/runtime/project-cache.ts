import type { PurgeOrder } from "@/lib/protocol/log/changes";
import type { AppEnvironment } from "@/lib/protocol/log/environments";
import type { RuntimeEntryId } from "@/lib/protocol/rpc/runtime-cache";
import { type PurgeStatus, untouched } from "../../model/purge-marks";
import type { DiskTier } from "../disk/disk-tier";
import { MemoryPartition } from "./memory-partition";
import { EnvironmentMarks, type Item, type RuntimeCache, type Selection } from "./runtime-cache";
import { eraseSavedItem, expireSavedItems, SavedItems } from "./saved-items";

/** A project's Runtime Cache in the edge's own memory, and on its disk. */
export class ProjectCache implements RuntimeCache {
  private readonly partitions = new Map<string, MemoryPartition>();
  private readonly marks = new EnvironmentMarks();
  /** The purges that came with the snapshot, which concern only what is on disk. */
  readonly history = new EnvironmentMarks();
  /** Not the log's numbers, because `expireTag` takes effect here before it has one. */
  private purges = 0;

  constructor(
    private readonly projectId: string,
    private readonly quotaBytes: number,
    private readonly state: { id: string; disk: DiskTier; nowMs(): number },
  ) {}

  partition(region: string): MemoryPartition {
    const partition =
      this.partitions.get(region) ??
      new MemoryPartition(
        this.quotaBytes,
        (item) => this.isLive(item),
        new SavedItems(this.state.disk, { projectId: this.projectId, region }, this.history),
      );
    this.partitions.set(region, partition);
    return partition;
  }

  purgeStatus(): PurgeStatus {
    return untouched(this.purges);
  }

  expire(environment: AppEnvironment, selection: Selection): void {
    expireSavedItems(this.state.disk, this.projectId, environment, selection);
    this.marks.apply(++this.purges, environment, selection);
  }

  applyPurge(_sequence: number, purge: PurgeOrder): void {
    if (purge.appliedBy !== this.state.id)
      this.marks.apply(++this.purges, purge.environment, purge);
  }

  applyRemoval(_sequence: number, entry: RuntimeEntryId): void {
    eraseSavedItem(this.state.disk, entry);
    this.partitions.get(entry.region)?.remove(entry.environment, entry.key);
  }

  discard(): void {
    this.partitions.clear();
  }

  private isLive(item: Omit<Item, "body">): boolean {
    return !this.marks.hasRemoved(item, item.purgeStatus) && this.state.nowMs() < item.expiresAtMs;
  }
}

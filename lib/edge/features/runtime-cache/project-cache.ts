import { APP_ENVIRONMENTS, type AppEnvironment } from "@/lib/protocol/api/apps";
import type { PurgeOrder } from "@/lib/protocol/log/changes";
import type { RuntimeEntryId } from "@/lib/protocol/rpc/runtime-cache";
import { PurgeMarks, type Standing, untouched } from "../../model/purge-marks";
import { MemoryShelf } from "./memory-partition";
import type { Item, RuntimeCache, Selection } from "./runtime-cache";

/** A project's Runtime Cache in the edge's own memory. */
export class ProjectCache implements RuntimeCache {
  private readonly shelves = new Map<string, MemoryShelf>();
  private readonly marks: Record<AppEnvironment, PurgeMarks> = {
    production: new PurgeMarks(),
    preview: new PurgeMarks(),
    development: new PurgeMarks(),
  };
  /** Not the log's numbers, because `expireTag` takes effect here before it has one. */
  private purges = 0;

  constructor(
    private readonly quotaBytes: number,
    private readonly state: { id: string; nowMs(): number },
  ) {}

  shelf(region: string): MemoryShelf {
    const shelf =
      this.shelves.get(region) ?? new MemoryShelf(this.quotaBytes, (item) => this.isLive(item));
    this.shelves.set(region, shelf);
    return shelf;
  }

  standing(): Standing {
    return untouched(this.purges);
  }

  /** A null environment covers all. The client has no use for a stale value, so any purge deletes. */
  expire(environment: AppEnvironment | null, { selector, values }: Selection): void {
    this.purges++;
    for (const name of environment ? [environment] : APP_ENVIRONMENTS)
      this.marks[name].apply(this.purges, { selector, values, deleteAtMs: null });
  }

  applyPurge(_sequence: number, purge: PurgeOrder): void {
    if (purge.appliedBy !== this.state.id) this.expire(purge.environment, purge);
  }

  applyRemoval(_sequence: number, { region, environment, key }: RuntimeEntryId): void {
    this.shelves.get(region)?.remove(environment, key);
  }

  discard(): void {
    this.shelves.clear();
  }

  private isLive({ environment, standing, tags, expiresAtMs }: Omit<Item, "body">): boolean {
    const { invalidated, dropped } = this.marks[environment].update(standing, tags);
    return !invalidated && !dropped && this.state.nowMs() < expiresAtMs;
  }
}

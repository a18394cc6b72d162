import { APP_ENVIRONMENTS, type AppEnvironment } from "@/lib/protocol/apps";
import type { PurgeOrder } from "@/lib/protocol/changes";
import { PurgeMarks, type Standing, untouched } from "../purge-marks";
import { type Item, Shelf } from "./shelf";

/** One project's Runtime Cache: a shelf in each region, and the purges that reach them all. */
export class ProjectCache {
  private readonly shelves = new Map<string, Shelf>();
  private readonly marks: Record<AppEnvironment, PurgeMarks> = {
    production: new PurgeMarks(),
    preview: new PurgeMarks(),
    development: new PurgeMarks(),
  };
  /** Not the log's numbers, because `expireTag` takes effect here before it has one. */
  private purges = 0;

  constructor(
    private readonly quotaBytes: number,
    private readonly nowMs: () => number,
  ) {}

  shelf(region: string): Shelf {
    const shelf =
      this.shelves.get(region) ?? new Shelf(this.quotaBytes, (item) => this.isLive(item));
    this.shelves.set(region, shelf);
    return shelf;
  }

  /** The standing of an item whose write begins now. */
  standing(): Standing {
    return untouched(this.purges);
  }

  /** A null environment covers all. The client has no use for a stale value, so any purge deletes. */
  purge(
    environment: AppEnvironment | null,
    { selector, values }: Pick<PurgeOrder, "selector" | "values">,
  ): void {
    this.purges++;
    for (const name of environment ? [environment] : APP_ENVIRONMENTS)
      this.marks[name].apply(this.purges, { selector, values, deleteAtMs: null });
  }

  isLive({ environment, standing, tags, expiresAtMs }: Item): boolean {
    const { invalidated, dropped } = this.marks[environment].update(standing, tags);
    return !invalidated && !dropped && this.nowMs() < expiresAtMs;
  }
}

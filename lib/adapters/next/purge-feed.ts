import { DATA_PURGES_PATH, type DataPurges } from "@/lib/protocol/api/apps";
import { EVERY_TAG } from "@/lib/protocol/cache/tags";
import {
  type DataPosition,
  formatPosition,
  isSameLog,
  POSITION_HEADER,
} from "@/lib/protocol/http/app-headers";
import { LIMITS } from "@/lib/protocol/limits";
import { callEdge, isConfigured, ownProjectId } from "../runtime/edge-client";
import { warn } from "../runtime/warn";

const TIMEOUT_MS = 2000;
const MAX_MARKS = 100_000;

/** The clock that Next.js stamps entries with. Reading `Date` would make a prerender dynamic. */
export function nowMs(): number {
  return performance.timeOrigin + performance.now();
}

/** For each tag, the number or time of its latest purge. */
class Marks extends Map<string, number> {
  private newest = -1;

  note(tags: string[], value: number): void {
    this.newest = Math.max(this.newest, value);
    for (const tag of tags) this.set(tag, Math.max(value, this.get(tag) ?? value));
    if (this.size <= MAX_MARKS) return;
    // Forgetting tags is safe as long as everything older counts as purged.
    this.clear();
    this.set(EVERY_TAG, this.newest);
  }

  latest(tags: Provenance["tags"]): number {
    if (tags === "unknown") return this.newest;
    return [EVERY_TAG, ...tags].reduce((most, tag) => Math.max(most, this.get(tag) ?? -1), -1);
  }
}

/** When and from what a cached value was made. */
export interface Provenance {
  /** How far the purges had been followed when work on it began. A build's output has none. */
  position: DataPosition | undefined;
  atMs: number;
  /** As `edgeTags` gives them. If they are unknown, any purge counts. */
  tags: string[] | "unknown";
}

/** The marks of one kind of purge. */
class Purges {
  bySequence = new Marks();
  readonly byTime = new Marks();
  /** The app's own revalidations, which hold here even if Selvedge never hears of them. */
  readonly own = new Marks();

  reach({ position, atMs, tags }: Provenance, followed: DataPosition | undefined): boolean {
    if (this.own.latest(tags) >= atMs) return true;
    if (!position || !followed) return this.byTime.latest(tags) >= atMs;
    return !isSameLog(position, followed) || this.bySequence.latest(tags) > position.sequence;
  }
}

/** What this process knows of the purges of Next.js's caches, wherever they were made. */
class PurgeFeed {
  position: DataPosition | undefined;
  /** The edge has told of a purge that could not be fetched, so nothing that is cached can be trusted. */
  isBehind = false;
  private readonly deletions = new Purges();
  private readonly invalidations = new Purges();
  private running: Promise<boolean> | undefined;
  private queued: Promise<boolean> | undefined;

  /** Fetches the purges that are missing. `told` is the position that the edge sent with a request; without one, it always asks. */
  async catchUp(told?: DataPosition): Promise<void> {
    if (!isConfigured() || (told && !this.isBehind && this.hasReached(told))) return;
    const isCurrent = await this.fetchSoon();
    if (isCurrent) this.isBehind = false;
    else if (told && told.projectId === ownProjectId() && !this.hasReached(told))
      this.isBehind = true;
  }

  /** `expire` is the seconds for which Next.js was told that it may serve what is stale. */
  noteOwn(tags: string[], expire = 0): void {
    const kind = expire >= LIMITS.lifetimeSeconds ? this.invalidations : this.deletions;
    kind.own.note(tags, nowMs());
  }

  judge(made: Provenance): "fresh" | "stale" | "deleted" {
    if (this.isBehind || this.deletions.reach(made, this.position)) return "deleted";
    return this.invalidations.reach(made, this.position) ? "stale" : "fresh";
  }

  private hasReached(told: DataPosition): boolean {
    const { position } = this;
    return !!position && isSameLog(told, position) && position.sequence >= told.sequence;
  }

  /** A fetch that is under way may predate the purge in question, so callers share the one after it. */
  private fetchSoon(): Promise<boolean> {
    if (!this.running) {
      this.running = this.fetch().finally(() => {
        this.running = undefined;
      });
      return this.running;
    }
    this.queued ??= this.running.then(() => {
      this.queued = undefined;
      return this.fetchSoon();
    });
    return this.queued;
  }

  private async fetch(): Promise<boolean> {
    try {
      const headers = { [POSITION_HEADER]: this.position && formatPosition(this.position) };
      const body = await callEdge("GET", DATA_PURGES_PATH, { headers, timeoutMs: TIMEOUT_MS });
      this.learn(JSON.parse(body.toString()));
      return true;
    } catch (error) {
      warn("Could not ask for the latest purges.", error);
      return false;
    }
  }

  private learn({ position, purges }: DataPurges): void {
    if (this.position && !isSameLog(this.position, position))
      for (const kind of [this.deletions, this.invalidations]) kind.bySequence = new Marks();
    for (const { sequence, tags, ageMs, allowsStale } of purges) {
      const kind = allowsStale ? this.invalidations : this.deletions;
      kind.bySequence.note(tags, sequence);
      kind.byTime.note(tags, nowMs() - ageMs);
    }
    this.position = position;
  }
}

export const feed = new PurgeFeed();

/** The counts of rate limits, and the verdicts that stick, as one edge process holds them. */

import { hash } from "node:crypto";
import type { RateLimit } from "@/lib/protocol/firewall/config";
import type { Counters } from "@/lib/protocol/firewall/firewall";
import { takeFrom, type Usage } from "@/lib/protocol/firewall/rate-limit";
import { LIMITS } from "@/lib/protocol/limits";
import { FairShare } from "../../budgets/fair-share";

/** A longer key is kept as its hash. */
const KEY_CHARACTERS = 44;
/** Of so many counters, picked at random, the least used makes room for a new one. */
const EVICTION_SAMPLES = 8;
/** How many counters a sweep looks at in all, beyond one for each project. */
const SWEPT_AT_ONCE = 5000;
/** The real clock may be corrected by this much. A longer step back is a test clock's, and ends the count. */
const CLOCK_SLIP_MS = 5000;

interface Counter extends Usage {
  name: string;
  key: string;
  /** Every request that it has seen, refused ones too. */
  requests: number;
}

export type SavedCounter = Counter & { projectId: string };

function isLive({ atMs, untilMs }: Counter, nowMs: number): boolean {
  return nowMs < untilMs && nowMs > atMs - CLOCK_SLIP_MS;
}

export function shortened(key: string): string {
  return key.length > KEY_CHARACTERS ? hash("sha256", key, "base64") : key;
}

/** One project's counters. Its regions share them, since a visitor can name any region. */
class ProjectCounters implements Counters {
  readonly all: Counter[] = [];
  private readonly byName = new Map<string, Map<string, Counter>>();
  private sweptTo = 0;

  constructor(
    private readonly projectId: string,
    private readonly share: FairShare,
  ) {}

  take(name: string, key: string, limit: RateLimit, nowMs: number): number {
    return takeFrom(this.open(name, key, nowMs), limit, nowMs);
  }

  /** The wait that `take` would give if it is sure to refuse, and otherwise 0. It takes nothing. */
  refuses(name: string, key: string, limit: RateLimit, nowMs: number): number {
    const counter = this.byName.get(name)?.get(shortened(key));
    if (!counter || !isLive(counter, nowMs)) return 0;
    const { used, atMs, untilMs } = counter;
    const waitMs = takeFrom({ used, atMs, untilMs }, limit, nowMs);
    if (waitMs > 0) counter.requests++;
    return waitMs;
  }

  restore({ name, key, used, requests, atMs, untilMs }: Counter): void {
    Object.assign(this.open(name, key, atMs), { used, requests, atMs, untilMs });
  }

  hold(name: string, key: string, forMs: number, nowMs: number): void {
    this.open(name, key, nowMs).untilMs = nowMs + forMs;
  }

  held(name: string, key: string, nowMs: number): number {
    const counter = this.byName.get(name)?.get(shortened(key));
    if (!counter || !isLive(counter, nowMs)) return 0;
    counter.requests++;
    return counter.untilMs - nowMs;
  }

  private forget({ name, key }: Counter): void {
    const counters = this.byName.get(name);
    if (counters?.delete(key) && counters.size === 0) this.byName.delete(name);
  }

  /** A key's counter, begun again if it has ended. */
  private open(name: string, given: string, nowMs: number): Counter {
    const key = shortened(given);
    const counter = this.byName.get(name)?.get(key) ?? this.add(name, key, nowMs);
    if (!isLive(counter, nowMs)) {
      counter.used = counter.requests = 0;
      counter.atMs = nowMs;
    }
    counter.requests++;
    return counter;
  }

  private add(name: string, given: string, nowMs: number): Counter {
    // A copy, since a value that was cut from a request would keep all of it alive.
    const key = Buffer.from(given).toString();
    const counter = { name, key, used: 0, requests: 0, atMs: nowMs, untilMs: nowMs };
    this.place(counter, nowMs);
    this.byName.set(name, (this.byName.get(name) ?? new Map()).set(key, counter));
    return counter;
  }

  /**
   * A new client always gets a counter, so a flood shuts nobody out. It takes the place of one that has seen
   * few requests, so to be forgotten an abuser must fill most of the share with keys as busy as its own.
   */
  private place(counter: Counter, nowMs: number): void {
    const { all } = this;
    if (this.share.take(this.projectId)) return void all.push(counter);
    let [place, least] = [0, Infinity];
    for (let sampled = 0; sampled < EVICTION_SAMPLES && least > 0; sampled++) {
      const at = Math.floor(Math.random() * all.length);
      const other = all[at] as Counter;
      const worth = isLive(other, nowMs) ? other.requests : 0;
      if (worth < least) [place, least] = [at, worth];
    }
    this.forget(all[place] as Counter);
    all[place] = counter;
  }

  sweep(most: number, nowMs: number): void {
    const { all } = this;
    for (let left = Math.min(most, all.length); left > 0; left--) {
      if (this.sweptTo >= all.length) this.sweptTo = 0;
      const counter = all[this.sweptTo] as Counter;
      if (isLive(counter, nowMs)) {
        this.sweptTo++;
        continue;
      }
      this.forget(counter);
      all[this.sweptTo] = all.at(-1) as Counter;
      all.pop();
      this.share.giveBack(this.projectId);
    }
  }
}

export class RateCounters {
  private readonly projects = new Map<string, ProjectCounters>();
  private readonly share: FairShare;

  constructor(private readonly capacity: number) {
    this.share = new FairShare(capacity, LIMITS.rateCountersOfItsOwn);
  }

  get size(): number {
    return this.capacity - this.share.free;
  }

  /** Do not keep the result, since a sweep may drop it. */
  of(projectId: string): ProjectCounters {
    let project = this.projects.get(projectId);
    if (!project) {
      project = new ProjectCounters(projectId, this.share);
      this.projects.set(projectId, project);
    }
    return project;
  }

  save(): SavedCounter[] {
    return [...this.projects].flatMap(([projectId, { all }]) =>
      all.map((counter) => ({ projectId, ...counter })),
    );
  }

  restore(saved: SavedCounter[]): void {
    for (const counter of saved) this.of(counter.projectId).restore(counter);
  }

  /** Gives back the room of some counters that have ended. Call it every second. */
  sweep(nowMs: number): void {
    const part = SWEPT_AT_ONCE / Math.max(1, this.size);
    for (const [projectId, project] of this.projects) {
      project.sweep(Math.ceil(project.all.length * part), nowMs);
      if (project.all.length === 0) this.projects.delete(projectId);
    }
  }
}

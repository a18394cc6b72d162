import { setImmediate } from "node:timers/promises";
import { splitTarget } from "@/lib/protocol/http/url-text";
import type { Environment } from "@/lib/protocol/log/sites";
import { SLICE_SECONDS, type TrafficReport } from "@/lib/protocol/traffic/logged-request";
import { type Countable, Tally } from "@/lib/protocol/traffic/tally";
import type { Visit } from "../../model/request";
import type { Site } from "../../model/sites";
import { allowsBody } from "../../pipeline/send";
import { describeRequest, mustLog } from "./describe-request";
import { Outbox } from "./outbox";
import { ProjectLog } from "./project-log";

const SLICE_MS = SLICE_SECONDS * 1000;
/** About a millisecond's work. */
const GATHERED_AT_ONCE = 250;

interface Slice {
  projectId: string;
  environment: Environment;
  region: string;
  tally: Tally;
}

function bodyBytes({ request, note }: Visit, status: number): number {
  if (request.method === "HEAD" || !allowsBody(status)) return 0;
  return note.relay?.relayedBytes ?? (Number(note.headers?.["content-length"]) || 0);
}

/** Nothing for a request that reached no site, or whose response never began. */
export function countableOf(visit: Visit, status: number): Countable | undefined {
  const { asked, outcome, exchange, answeredAt, beganAt } = visit.note;
  if (!asked || !outcome) return undefined;
  return {
    path: splitTarget(asked.target).path,
    result: outcome.result,
    reason: outcome.reason,
    status,
    bytes: bodyBytes(visit, status),
    firstByteMs: answeredAt - beganAt,
    matchedRules: exchange?.matchedRules ?? [],
  };
}

/** Counts every request, logs as many as each project's allowance admits, and reports both every few seconds. */
export class Recorder {
  private slices = new Map<string, Slice>();
  private startsAtMs = 0;
  private isGathering = false;
  private readonly logs = new Map<string, ProjectLog>();
  private readonly outbox: Outbox;
  /**
   * Counts what has been tallied elsewhere, or at `most` so many URLs' worth, and returns how many are left.
   * It is called before a slice is closed or a query answered.
   */
  gather: (most?: number) => number = () => 0;

  constructor(
    private readonly logRate: number,
    private readonly wallClock: () => number,
    send: (report: TrafficReport) => Promise<unknown>,
  ) {
    this.outbox = new Outbox(send);
    this.startSlice();
  }

  tally({ project, isPreview }: Site, region: string): Tally {
    const environment = isPreview ? "preview" : "production";
    const key = `${project.id} ${environment} ${region}`;
    let slice = this.slices.get(key);
    if (!slice) {
      slice = { projectId: project.id, environment, region, tally: new Tally() };
      this.slices.set(key, slice);
    }
    return slice.tally;
  }

  log(projectId: string): ProjectLog {
    const log = this.logs.get(projectId) ?? new ProjectLog(this.logRate);
    this.logs.set(projectId, log);
    return log;
  }

  countFetch({ note, regionName }: Visit): void {
    if (note.site) this.tally(note.site, regionName).originFetches++;
  }

  /** Call when a response has ended, in whatever way. */
  record(visit: Visit, status: number, isComplete: boolean): void {
    const { note } = visit;
    const { site, asked, head, outcome } = note;
    const countable = countableOf(visit, status);
    if (!site || !asked || !head || !outcome || !countable) return;
    const { result, bytes } = countable;
    const nowMs = this.wallClock();
    this.tally(site, visit.regionName).count(countable, nowMs);
    head.demand?.add(1, nowMs);

    const log = this.log(site.project.id);
    if (!log.admit(result === "HIT" ? "hits" : "others") && !mustLog(visit)) return;
    const routed = note.exchange;
    const answered = { site, asked, head, outcome, status, bytes, isComplete, routed, note };
    log.requests.push(describeRequest(visit, answered, nowMs));
  }

  /** Call every `REFILL_MS`. */
  async tick(): Promise<void> {
    for (const log of this.logs.values()) log.refill();
    const ageMs = this.wallClock() - this.startsAtMs;
    if (ageMs >= SLICE_MS || ageMs < 0) await this.flushInSteps();
  }

  /** Counting the hits of thousands of URLs at once would hold up every visitor. */
  private async flushInSteps(): Promise<void> {
    if (this.isGathering) return;
    this.isGathering = true;
    try {
      for (let left = this.gather(GATHERED_AT_ONCE); left > 0; left -= GATHERED_AT_ONCE) {
        await setImmediate();
        this.gather(GATHERED_AT_ONCE);
      }
    } finally {
      this.isGathering = false;
    }
    await this.flush();
  }

  /** Reports all that has been seen so far. It never rejects. */
  flush(): Promise<void> {
    this.gather();
    const { startsAtMs } = this;
    const slices = [...this.slices.values()].map(({ tally, ...slice }) => ({
      ...slice,
      startsAtMs,
      counts: tally.toCounts(),
    }));
    const logs = [...this.logs]
      .map(([projectId, log]) => ({ projectId, requests: log.requests.splice(0) }))
      .filter(({ requests }) => requests.length > 0);
    if (slices.length > 0) this.outbox.add({ slices, logs });
    this.startSlice();
    return this.outbox.drain();
  }

  private startSlice(): void {
    this.slices = new Map();
    this.startsAtMs = Math.floor(this.wallClock() / SLICE_MS) * SLICE_MS;
  }
}

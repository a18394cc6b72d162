import { setImmediate } from "node:timers/promises";
import { MUST_LOG_HEADER } from "@/lib/protocol/cache/cache-status";
import { type HeaderMap, headerValue } from "@/lib/protocol/http/headers";
import { splitTarget } from "@/lib/protocol/http/url-text";
import type { Environment } from "@/lib/protocol/log/sites";
import { isStopped } from "@/lib/protocol/traffic/firewall-counts";
import {
  type LoggedRequest,
  SLICE_SECONDS,
  type TrafficReport,
} from "@/lib/protocol/traffic/logged-request";
import { type Countable, Tally } from "@/lib/protocol/traffic/tally";
import type { Sent } from "../../cache/reply";
import type { EdgeOptions } from "../../model/options";
import { isInspecting, type RoutedRequest, type SiteRequest } from "../../model/request";
import { allowsBody } from "../../model/response";
import type { Site } from "../../model/sites";
import { describeRequest } from "./describe-request";
import { Outbox } from "./outbox";

const SLICE_MS = SLICE_SECONDS * 1000;
/** About a millisecond's work. */
const GATHERED_AT_ONCE = 250;

interface Slice {
  projectId: string;
  environment: Environment;
  region: string;
  tally: Tally;
}

/** The bytes of a response's body. */
export function countableBytes(
  method: string | undefined,
  status: number,
  headers: HeaderMap,
  relay: Sent["relay"],
): number {
  if (method === "HEAD" || !allowsBody(status)) return 0;
  return relay?.relayedBytes ?? (Number(headers["content-length"]) || 0);
}

export function countableOf(
  request: SiteRequest | RoutedRequest,
  { output: { outcome, headers, answeredAt }, relay }: Sent,
  status: number,
): Countable {
  return {
    path: splitTarget(request.asked.target).path,
    result: outcome.result,
    reason: outcome.reason,
    status,
    bytes: countableBytes(request.message.method, status, headers, relay),
    firstByteMs: answeredAt - request.beganAt,
    matchedRules: "site" in request ? request.matchedRules : [],
    firewall: request.firewall,
  };
}

/** A burst may use this many seconds' worth at once. */
const BURST_SECONDS = 10;

/** The allowance comes in small steps, since a run of logged requests holds up those behind it. */
export const REFILL_MS = 50;

/** `jobs` are the edge's own requests, which warm or simulate. `stopped` are those that the firewall answered. */
const ALLOWANCES = ["hits", "others", "errors", "jobs", "stopped"] as const;
type Allowance = (typeof ALLOWANCES)[number];

/** One project's logged requests that are yet to be reported. Each kind has an allowance apart, so that none crowds another out. */
export class ProjectLog {
  requests: LoggedRequest[] = [];
  /** Requests that have been counted, less those that have been reported as logged or as left out. */
  unreported = 0;
  readonly allowance: Record<Allowance, number>;

  constructor(private readonly perSecond: number) {
    const burst = perSecond * BURST_SECONDS;
    this.allowance = { hits: burst, others: burst, errors: burst, jobs: burst, stopped: burst };
  }

  /** Whether there is room for one more, which is then taken. */
  admit(kind: Allowance): boolean {
    if (this.allowance[kind] < 1) return false;
    this.allowance[kind]--;
    return true;
  }

  /** Takes the logged requests. The last of them says how many were left out. */
  take(): LoggedRequest[] {
    const requests = this.requests.splice(0);
    const last = requests.at(-1);
    this.unreported -= requests.length;
    if (last && this.unreported > 0) [last.unlogged, this.unreported] = [this.unreported, 0];
    return requests;
  }

  /** Call every `REFILL_MS`. */
  refill(): void {
    const { allowance, perSecond } = this;
    for (const kind of ALLOWANCES)
      allowance[kind] = Math.min(
        perSecond * BURST_SECONDS,
        allowance[kind] + (perSecond * REFILL_MS) / 1000,
      );
  }
}

/** Counts every request, logs as many as each project's allowance admits, and reports both every few seconds. */
export class Recorder {
  private slices = new Map<string, Slice>();
  private startsAtMs = 0;
  private isClosing = false;
  /** Lines that the access log has dropped since the last report. */
  accessLogDropped = 0;
  private readonly logs = new Map<string, ProjectLog>();
  private readonly outbox: Outbox;
  /**
   * Counts what has been tallied elsewhere, or at `most` so many URLs' worth, and returns how many are left.
   * It is called before a slice is closed or a query answered.
   */
  gather: (most?: number) => number = () => 0;

  constructor(
    private readonly options: EdgeOptions,
    readonly wallClock: () => number,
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
    const log = this.logs.get(projectId) ?? new ProjectLog(this.options.logRate);
    this.logs.set(projectId, log);
    return log;
  }

  /** The log phase. Call it when a response has ended, in whatever way. */
  record(
    request: SiteRequest | RoutedRequest,
    sent: Sent,
    status: number,
    isComplete: boolean,
  ): void {
    const { message, askedSite, regionName } = request;
    const { head, outcome, answeredAt, lookup } = sent.output;
    const countable = countableOf(request, sent, status);
    const { result, bytes } = countable;
    const nowMs = this.wallClock();
    const tally = this.tally(askedSite, regionName);
    const [isOwn, stopped] = [isInspecting(this.options, request), isStopped(request)];
    tally.count(countable, nowMs);
    const client = headerValue(request.asked.headers, "x-real-ip");
    if (client && !isOwn) tally.countClient(client, 1, Number(stopped));
    head.demand?.add(1, nowMs);

    const log = this.log(askedSite.project.id);
    // A tally leaves these out of its requests.
    if (stopped) log.unreported++;
    const kind = result === "HIT" ? "hits" : status >= 500 ? "errors" : "others";
    const isAdmitted = isOwn
      ? message.headers[MUST_LOG_HEADER] !== undefined || log.admit("jobs")
      : log.admit(stopped ? "stopped" : kind);
    if (!isAdmitted) return;
    const routed = "site" in request ? request : undefined;
    const answered = { head, outcome, answeredAt, lookup, status, bytes, isComplete, routed };
    log.requests.push(describeRequest(this.options, request, answered, nowMs));
  }

  /** Call every `REFILL_MS`. */
  async tick(): Promise<void> {
    for (const log of this.logs.values()) log.refill();
    const ageMs = this.wallClock() - this.startsAtMs;
    if (this.isClosing || (ageMs < SLICE_MS && ageMs >= 0)) return;
    this.isClosing = true;
    await this.flush();
  }

  /** Counts all hits so far: at once if they are few, and otherwise in steps, so as to hold up no visitor. */
  gatherInSteps(): Promise<void> | undefined {
    const left = this.gather(GATHERED_AT_ONCE);
    return left > 0 ? this.gatherRest(left) : undefined;
  }

  private async gatherRest(count: number): Promise<void> {
    for (let left = count; left > 0; left -= GATHERED_AT_ONCE) {
      await setImmediate();
      this.gather(GATHERED_AT_ONCE);
    }
  }

  /** Reports all that has been seen so far. Hits that come meanwhile may be left to the next slice. */
  async flush(): Promise<void> {
    try {
      const gathering = this.gatherInSteps();
      if (gathering) await gathering;
      this.closeSlice();
    } finally {
      this.isClosing = false;
    }
    await this.outbox.drain();
  }

  private closeSlice(): void {
    const { startsAtMs } = this;
    const slices = [...this.slices.values()].map(({ tally, ...slice }) => {
      this.log(slice.projectId).unreported += tally.requests;
      return { ...slice, startsAtMs, counts: tally.toStoredCounts() };
    });
    const logs = [...this.logs]
      .map(([projectId, log]) => ({ projectId, requests: log.take() }))
      .filter(({ requests }) => requests.length > 0);
    const accessLogDropped = this.accessLogDropped || undefined;
    this.accessLogDropped = 0;
    if (slices.length + logs.length > 0 || accessLogDropped)
      this.outbox.add({ slices, logs, accessLogDropped });
    this.startSlice();
  }

  private startSlice(): void {
    this.slices = new Map();
    this.startsAtMs = Math.floor(this.wallClock() / SLICE_MS) * SLICE_MS;
  }
}

import { setTimeout as sleep } from "node:timers/promises";
import type { JobPlan, JobProgress, Subrequest } from "@/lib/protocol/rpc/jobs";
import type { SubrequestResult } from "./send-subrequest";

export type Send = (request: Subrequest, stopped: AbortSignal) => Promise<SubrequestResult>;

export interface JobOptions extends JobPlan {
  /** How many requests may be under way at once. */
  concurrency: number;
  isFailure(answer: SubrequestResult): boolean;
  /** It gives up after this many failures in a row. */
  patience?: number;
  skipped?: number;
  renewed?: number;
}

/** One list of requests, sent at a bounded rate. */
export class Job {
  readonly progress: JobProgress;
  private readonly stopping = new AbortController();
  private failuresInARow = 0;

  constructor(private readonly options: JobOptions) {
    const { requests, skipped = 0, renewed } = options;
    const total = requests.length;
    const state = total > 0 ? "running" : "done";
    this.progress = { state, total, finished: 0, failed: 0, skipped, renewed, results: {} };
  }

  get isRunning(): boolean {
    return this.progress.state === "running";
  }

  end(state: Exclude<JobProgress["state"], "running">): void {
    if (this.isRunning) this.progress.state = state;
    this.stopping.abort();
  }

  /** It never rejects. */
  async run(send: Send): Promise<void> {
    const { requests, perSecond, concurrency } = this.options;
    const { signal } = this.stopping;
    const underWay = new Set<Promise<void>>();
    let dueAt = 0;
    for (const request of requests.splice(0)) {
      if (underWay.size >= concurrency) await Promise.race(underWay);
      const waitMs = dueAt - performance.now();
      if (waitMs > 0) await sleep(waitMs, undefined, { signal }).catch(() => {});
      if (!this.isRunning) break;
      // Time lost to a slow origin is never made up for with a burst.
      dueAt = performance.now() + 1000 / perSecond;
      const sent: Promise<void> = send(request, signal)
        .catch(() => undefined)
        .then((answer) => {
          underWay.delete(sent);
          if (this.isRunning) this.count(answer);
        });
      underWay.add(sent);
    }
    await Promise.all(underWay);
    this.end("done");
  }

  private count(answer: SubrequestResult | undefined): void {
    const { progress } = this;
    const { isFailure, patience } = this.options;
    const hasFailed = !answer || isFailure(answer);
    progress.finished++;
    if (answer) progress.results[answer.result] = (progress.results[answer.result] ?? 0) + 1;
    if (hasFailed) progress.failed++;
    this.failuresInARow = hasFailed ? this.failuresInARow + 1 : 0;
    if (this.failuresInARow === patience) this.end("gave-up");
  }
}

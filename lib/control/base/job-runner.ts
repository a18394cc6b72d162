import type { Services } from "./context";

export interface DueJob {
  kind: string;
  id: string;
  /** The integration or team whose server the job waits for, or "" if it calls none. */
  party: string;
  /** Whether nothing is lost if its call is cut short and made again. */
  isRepeatable?: boolean;
  /** Claims its row in the database, so that any number of servers may run it. */
  run(services: Services, id: string, signal: AbortSignal): Promise<unknown>;
}

/** How many jobs of one kind run at once for one party. */
const MAX_OF_A_KIND = 8;
const PAUSE_AFTER_BUG_MS = 60_000;

/** Runs background work side by side, so that a slow provider or team holds up only itself. */
export class JobRunner {
  private readonly running = new Map<string, Promise<void>>();
  private readonly pausedUntil = new Map<string, number>();
  private calls = new AbortController();
  private unrepeatable = 0;
  private isStopped = false;

  constructor(
    private readonly services: Services,
    private readonly sources: ((services: Services) => Promise<DueJob[]>)[],
  ) {}

  get isBusy(): boolean {
    return this.running.size > 0;
  }

  /** Starts what is due, and returns without waiting for it. */
  async poll(): Promise<void> {
    const due = (await Promise.all(this.sources.map((find) => find(this.services)))).flat();
    for (const [key, until] of this.pausedUntil)
      if (until <= Date.now()) this.pausedUntil.delete(key);
    const queues = new Map<string, DueJob[]>();
    for (const job of due) {
      const name = `${job.kind} for ${job.party}`;
      const queue = queues.get(name) ?? [];
      queues.set(name, queue);
      queue.push(job);
    }
    for (const [name, queue] of queues) {
      for (let lane = 0; lane < MAX_OF_A_KIND; lane++)
        this.start(`${name} ${lane}`, () => this.drain(queue));
    }
  }

  /** Runs jobs, and those that they give rise to, until none is due. */
  async settle(): Promise<void> {
    for (;;) {
      await this.poll();
      if (this.running.size === 0) return;
      await Promise.all(this.running.values());
      if (this.pausedUntil.size > 0) return;
    }
  }

  /** Cuts calls short, provided that all of them are repeatable. A later poll makes them again. */
  interrupt(): void {
    if (this.unrepeatable > 0 || this.isStopped) return;
    this.calls.abort();
    this.calls = new AbortController();
  }

  /** Cuts calls short. What they leave undone is taken up at the next start. */
  async stop(): Promise<void> {
    this.isStopped = true;
    this.calls.abort();
    await Promise.all(this.running.values());
  }

  private start(key: string, work: () => Promise<void>): Promise<void> | undefined {
    if (this.running.has(key) || this.pausedUntil.has(key) || this.isStopped) return;
    const done = work()
      .catch((error: unknown) => {
        this.pausedUntil.set(key, Date.now() + PAUSE_AFTER_BUG_MS);
        this.services.log.error({ err: error, job: key }, "A job failed");
      })
      .finally(() => this.running.delete(key));
    this.running.set(key, done);
    return done;
  }

  private async drain(queue: DueJob[]): Promise<void> {
    for (let job = queue.shift(); job; job = queue.shift()) {
      const { kind, id, run, isRepeatable } = job;
      await this.start(`${kind} ${id}`, async () => {
        if (!isRepeatable) this.unrepeatable++;
        try {
          await run(this.services, id, this.calls.signal);
        } finally {
          if (!isRepeatable) this.unrepeatable--;
        }
      });
    }
  }
}

import type { Services } from "@/lib/control/base/context";
import { clockNowMs } from "@/lib/control/cdn/edges/clock";
import { advanceDueInvoice } from "../billing/advance-invoice";
import { finalizeDueInstallation } from "../billing/finalize";
import { sendCredit } from "../billing/send-credit";
import { refreshDueInstallation, refreshDueResource } from "../resources/refresh";
import { deliverDue } from "../webhooks/deliver";

interface Due {
  kind: "invoice" | "credit" | "finalize" | "resource" | "installation" | "webhooks";
  id: string;
  /** The integration whose provider the job waits for, or "" if it calls none. */
  provider: string;
}

/** Everything that is due, in one query on indexed columns, since an idle server asks every second. */
async function findDue(services: Services): Promise<Due[]> {
  const real = new Date();
  const billing = new Date(await clockNowMs(services.db, services));
  return services.db.$queryRaw<Due[]>`
    (SELECT 'invoice' AS kind, id, '' AS provider FROM "Invoice"
     WHERE "dueAt" <= ${billing} ORDER BY "dueAt" LIMIT 100)
    UNION ALL
    SELECT 'credit', "invoiceId", i."integrationId" FROM "Purchase"
    JOIN "Invoice" v ON v.id = "invoiceId" JOIN "Installation" i ON i.id = v."installationId"
    WHERE credit = 'due' OR (credit = 'sending' AND "leasedUntil" <= ${real})
    UNION ALL
    SELECT 'finalize', id, '' FROM "Installation" WHERE "finalizeAt" <= ${billing}
    UNION ALL
    SELECT 'resource', r.id, i."integrationId" FROM "Resource" r
    JOIN "Installation" i ON i.id = r."installationId" WHERE r."refreshAt" <= ${real}
    UNION ALL
    SELECT 'installation', id, "integrationId" FROM "Installation" WHERE "refreshAt" <= ${real}
    UNION ALL
    SELECT 'webhooks', "integrationId", "integrationId" FROM "Webhook" WHERE "nextAttemptAt" <= ${billing}
    GROUP BY "integrationId" HAVING max("leasedUntil") <= ${real}`;
}

/** How many jobs of one kind run at once for one provider. */
const MAX_OF_A_KIND = 8;
const PAUSE_AFTER_BUG_MS = 60_000;

type Job = (services: Services, id: string, signal: AbortSignal) => Promise<unknown>;

/** Each claims its row in the database, so any number of servers may run them. */
const JOBS: Record<Due["kind"], Job> = {
  invoice: advanceDueInvoice,
  credit: sendCredit,
  finalize: finalizeDueInstallation,
  resource: refreshDueResource,
  installation: refreshDueInstallation,
  webhooks: deliverDue,
};

/** Runs the Marketplace's background work side by side, so that a slow provider holds up only itself. */
export class JobRunner {
  private readonly running = new Map<string, Promise<void>>();
  private readonly pausedUntil = new Map<string, number>();
  private readonly stopping = new AbortController();

  constructor(private readonly services: Services) {}

  /** Starts what is due, and returns without waiting for it. */
  async poll(): Promise<void> {
    const due = await findDue(this.services);
    for (const [key, until] of this.pausedUntil)
      if (until <= Date.now()) this.pausedUntil.delete(key);
    const queues = new Map<string, Due[]>();
    for (const job of due) {
      const name = `${job.kind} for ${job.provider}`;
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

  /** Cuts calls to providers short. What they leave undone is taken up at the next start. */
  async stop(): Promise<void> {
    this.stopping.abort();
    await Promise.all(this.running.values());
  }

  private start(key: string, work: () => Promise<void>): Promise<void> | undefined {
    if (this.running.has(key) || this.pausedUntil.has(key) || this.stopping.signal.aborted) return;
    const done = work()
      .catch((error: unknown) => {
        this.pausedUntil.set(key, Date.now() + PAUSE_AFTER_BUG_MS);
        this.services.log.error({ err: error, job: key }, "A Marketplace job failed");
      })
      .finally(() => this.running.delete(key));
    this.running.set(key, done);
    return done;
  }

  private async drain(queue: Due[]): Promise<void> {
    for (let job = queue.shift(); job; job = queue.shift()) {
      const { kind, id } = job;
      await this.start(`${kind} ${id}`, async () => {
        await JOBS[kind](this.services, id, this.stopping.signal);
      });
    }
  }
}

import { readHead } from "@/lib/control/base/changes/change-log";
import type { ServiceSettings, Services } from "@/lib/control/base/context";
import { clockNowMs } from "../edges/clock";
import { dueOrders, fillOrder } from "./fill-order";
import { noticeNewCa, planOrders, retryForDashboard } from "./plan-orders";

const AT_ONCE = 4;
/** Time alone can call for an order, as when a file nears its end. */
const REPLAN_MS = 10 * 60_000;

/** Orders and renews certificates. Each attempt holds a lease on its row, so any number of control planes may run this. */
export class CertificateJobs {
  private readonly running = new Map<string, Promise<void>>();
  private readonly stopping = new AbortController();
  private hasStarted = false;
  private planned: { sequence: number; atMs: number } | undefined;

  constructor(
    private readonly services: Services,
    private readonly ca: NonNullable<ServiceSettings["acme"]>,
  ) {}

  get isBusy(): boolean {
    return this.running.size > 0;
  }

  /** Starts what is due, and returns without waiting for it. */
  async poll(): Promise<void> {
    await this.plan();
    await this.startDue();
  }

  /** Runs until nothing is due. */
  async settle(): Promise<void> {
    await this.poll();
    while (this.running.size > 0) await Promise.all(this.running.values());
  }

  /** Cuts attempts short. The next start, or another control plane, takes them up. */
  async stop(): Promise<void> {
    this.stopping.abort();
    await Promise.all(this.running.values());
  }

  /** Names, certificates and the test clock all change through the log, so an idle server plans nothing. */
  private async plan(): Promise<void> {
    const { services, planned } = this;
    const { sequence } = await readHead(services.db);
    if (!this.hasStarted) {
      await noticeNewCa(services, this.ca.directory);
      await retryForDashboard(services);
      this.hasStarted = true;
    }
    if (planned && Date.now() - planned.atMs < REPLAN_MS) {
      const changes = await services.db.$queryRaw<unknown[]>`
        SELECT 1 FROM "Change" WHERE sequence > ${planned.sequence}
        AND payload->>'kind' IN ('project', 'project-removed', 'certificate', 'certificate-removed', 'clock') LIMIT 1`;
      if (changes.length === 0) {
        planned.sequence = sequence;
        return;
      }
    }
    if (await planOrders(services)) this.planned = { sequence, atMs: Date.now() };
  }

  private async startDue(): Promise<void> {
    const { services, running } = this;
    const { signal } = this.stopping;
    if (signal.aborted || running.size >= AT_ONCE) return;
    const due = await services.db.certificateOrder.findMany({
      where: dueOrders(await clockNowMs(services.db, services)),
      select: { id: true },
      // A preview comes first, since a visitor waits for it.
      orderBy: [{ reason: "desc" }, { dueAt: "asc" }],
      take: AT_ONCE,
    });
    for (const { id } of due) {
      if (signal.aborted || running.has(id) || running.size >= AT_ONCE) continue;
      const work = async () => {
        await fillOrder(services, this.ca, id, signal).finally(() => running.delete(id));
        await this.startDue();
      };
      const done = work().catch((error: unknown) =>
        services.log.error({ err: error, order: id }, "A certificate job failed"),
      );
      running.set(id, done);
    }
  }
}

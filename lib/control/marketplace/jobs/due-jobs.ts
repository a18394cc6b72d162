import type { Services } from "@/lib/control/base/context";
import type { DueJob } from "@/lib/control/base/job-runner";
import { dueDeliveries } from "@/lib/control/cdn/deliveries/deliver";
import { clockNowMs } from "@/lib/control/cdn/edges/clock";
import { advanceDueInvoice } from "../billing/advance-invoice";
import { finalizeDueInstallation } from "../billing/finalize";
import { sendCredit } from "../billing/send-credit";
import { refreshDueInstallation, refreshDueResource } from "../resources/refresh";

const JOBS = {
  invoice: advanceDueInvoice,
  credit: sendCredit,
  finalize: finalizeDueInstallation,
  resource: refreshDueResource,
  installation: refreshDueInstallation,
};

type Due = Omit<DueJob, "run"> & { kind: keyof typeof JOBS };

/** Everything that is due, in one query on indexed columns, since an idle server asks every second. */
async function dueMarketplaceJobs(services: Services): Promise<DueJob[]> {
  const real = new Date();
  const billing = new Date(await clockNowMs(services.db, services));
  const due = await services.db.$queryRaw<Due[]>`
    (SELECT 'invoice' AS kind, id, '' AS party FROM "Invoice"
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
    SELECT 'installation', id, "integrationId" FROM "Installation" WHERE "refreshAt" <= ${real}`;
  return due.map((job) => ({ ...job, run: JOBS[job.kind] }));
}

/** What a `JobRunner` looks for: the Marketplace's own work, and every webhook. */
export const JOB_SOURCES = [dueMarketplaceJobs, dueDeliveries];

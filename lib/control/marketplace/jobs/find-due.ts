import type { Services } from "@/lib/control/base/context";
import { clockNowMs } from "@/lib/control/cdn/edges/clock";

export interface Due {
  kind: "invoice" | "credit" | "finalize" | "resource" | "installation" | "webhooks";
  id: string;
  /** The integration whose provider the job waits for, or "" if it calls none. */
  provider: string;
}

/** Everything that is due, in one query on indexed columns, since an idle server asks every second. */
export async function findDue(services: Services): Promise<Due[]> {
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

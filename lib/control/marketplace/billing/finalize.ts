import type { Services } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import type { Prisma } from "@/lib/control/base/db/generated/client";
import { clockNowMs } from "@/lib/control/cdn/edges/clock";
import { changeInstallation } from "../model/installation";
import { queueWebhook } from "../webhooks/queue";

/** A live invoice that still has money or credit to move. */
export const OPEN_INVOICE = {
  testResult: null,
  OR: [
    { state: { notIn: ["draft", "paid", "refunded"] } },
    { purchase: { credit: { in: ["due", "sending", "failed"] } } },
  ],
} satisfies Prisma.InvoiceWhereInput;

/** Removes an installation, which ends its tokens, once its wait is over and no invoice is open. Hold its lock. */
export async function finalizeIfReady(tx: Transaction, services: Services, id: string) {
  const now = new Date(await clockNowMs(tx, services));
  await tx.installation.updateMany({
    where: { id, finalizeAt: { lte: now } },
    data: { finalizeAt: null },
  });
  const [installation] = await tx.installation.updateManyAndReturn({
    where: {
      id,
      state: "uninstalling",
      // `current` stays set until the provider has answered the uninstall.
      current: null,
      waitEndsAt: { lte: now },
      invoices: { none: OPEN_INVOICE },
    },
    data: { state: "removed", finalizeAt: null },
  });
  if (!installation) return;
  await queueWebhook(tx, services, installation, "integration-configuration.removed", {
    team: { id: installation.teamId },
    user: { id: installation.uninstallerId },
    configuration: { projectSelection: "all", projects: [] },
  });
}

export function finalizeDueInstallation(services: Services, id: string): Promise<void> {
  return changeInstallation(services, id, ({ tx }) => finalizeIfReady(tx, services, id));
}

/** Ends the wait for last invoices, as when the provider says that none follow. Hold the installation's lock. */
export async function endWait(tx: Transaction, services: Services, id: string) {
  await tx.installation.update({ where: { id }, data: { waitEndsAt: new Date() } });
  await finalizeIfReady(tx, services, id);
}

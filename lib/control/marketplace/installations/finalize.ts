import type { Services } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import type { Prisma } from "@/lib/control/base/db/generated/client";
import { clockNowMs } from "@/lib/control/cdn/edges/clock";
import { queueWebhook } from "../webhooks/queue";

/** A live invoice that still has money or credit to move. */
export const OPEN_INVOICE = {
  testResult: null,
  OR: [
    { state: { notIn: ["draft", "paid", "refunded"] } },
    { purchase: { credit: { in: ["due", "sending", "failed"] } } },
  ],
} satisfies Prisma.InvoiceWhereInput;

/** Uninstalled, past the wait for last invoices, and with none of them open. */
function readyToFinalize(nowMs: number): Prisma.InstallationWhereInput {
  return {
    state: "uninstalling",
    // One that is still current has not had the provider's answer yet.
    current: null,
    waitEndsAt: { lte: new Date(nowMs) },
    invoices: { none: OPEN_INVOICE },
  };
}

/** Ends an installation, and with it its tokens, if nothing holds it any longer. Hold its lock. */
export async function finalizeIfReady(tx: Transaction, services: Services, id: string) {
  const now = await clockNowMs(tx, services);
  await tx.installation.updateMany({
    where: { id, finalizeAt: { lte: new Date(now) } },
    data: { finalizeAt: null },
  });
  const [installation] = await tx.installation.updateManyAndReturn({
    where: { id, ...readyToFinalize(now) },
    data: { state: "removed", finalizeAt: null },
  });
  if (!installation) return;
  await queueWebhook(tx, services, installation, "integration-configuration.removed", {
    team: { id: installation.teamId },
    user: { id: installation.uninstallerId },
    configuration: { projectSelection: "all", projects: [] },
  });
}

/** The provider has said that no more invoices follow. Hold the installation's lock. */
export async function endWait(tx: Transaction, services: Services, id: string) {
  await tx.installation.update({ where: { id }, data: { waitEndsAt: new Date() } });
  await finalizeIfReady(tx, services, id);
}

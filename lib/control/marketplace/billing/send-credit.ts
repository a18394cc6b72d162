import type { Services } from "@/lib/control/base/context";
import { LEASE_MS } from "@/lib/control/cdn/deliveries/send";
import { exchange } from "../client/call-provider";
import { CALLS } from "../client/calls";
import { asSystem, findProviderUser } from "../identity/tokens";
import { changeInstallation, type Locked, WITH_INSTALLATION } from "../model/installation";
import { storeBalances } from "./balances";
import { finalizeIfReady } from "./finalize";
import { isWhollyRefunded } from "./move-invoice";

const CUT_SHORT = "Selvedge stopped before the provider had answered.";

/** Marks a purchase failed, or cancelled if it was refunded meanwhile. The lock keeps a refund from racing it. */
async function markFailed({ tx }: Locked, invoiceId: string, problem: string, leaseEnd: Date) {
  const invoice = await tx.invoice.findUniqueOrThrow({ where: { id: invoiceId } });
  await tx.purchase.updateMany({
    where: { invoiceId, credit: "sending", leasedUntil: { lte: leaseEnd } },
    data: { credit: isWhollyRefunded(invoice) ? "cancelled" : "failed", problem },
  });
}

/**
 * Tells the provider of a paid purchase. Only the server that moves it from `due` to `sending` does.
 * Some providers credit each call, so one that fails or is cut short waits for a person to retry it.
 */
export async function sendCredit(services: Services, invoiceId: string, signal?: AbortSignal) {
  const { db } = services;
  const purchase = await db.purchase.findUnique({
    where: { invoiceId },
    include: { invoice: { include: WITH_INSTALLATION } },
  });
  if (!purchase) return;
  const { installation } = purchase.invoice;
  const settle = (work: (locked: Locked) => Promise<void>) =>
    changeInstallation(services, installation.id, async (locked) => {
      await work(locked);
      await finalizeIfReady(locked.tx, services, installation.id);
    });
  if (purchase.credit === "sending")
    return settle((locked) => markFailed(locked, invoiceId, CUT_SHORT, new Date()));

  const leasedUntil = new Date(Date.now() + LEASE_MS);
  const claimed = await db.purchase.updateMany({
    where: { invoiceId, credit: "due" },
    data: { credit: "sending", leasedUntil },
  });
  if (claimed.count === 0) return;
  const { buyerId } = purchase;
  const user = buyerId ? await findProviderUser(db, installation.teamId, buyerId) : undefined;
  const result = await exchange(
    services,
    { ...asSystem(installation), user },
    CALLS.provisionPurchase(installation.id, invoiceId),
    { idempotencyKey: `credit-${invoiceId}`, signal },
  );
  await settle(async (locked) => {
    if (!result.ok) {
      const { details, message } = result.error;
      return markFailed(locked, invoiceId, details.summary ?? message, leasedUntil);
    }
    await locked.tx.purchase.update({ where: { invoiceId }, data: { credit: "credited" } });
    await storeBalances(locked, result.answer);
  });
}

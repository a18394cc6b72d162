import type { Invoice } from "@/lib/control/base/db/generated/client";
import { fieldError, SelvedgeError } from "@/lib/protocol/errors";
import type { Locked } from "../model/installation";
import { advanceInvoice, billingNow } from "./advance-invoice";
import { dollars } from "./money";
import { moveInvoice } from "./move-invoice";

function refundable({ total, refundTotal }: Invoice) {
  return dollars(total).minus(dollars(refundTotal));
}

/**
 * Starts a refund, which a job finishes. Until then a second request is refused, so one that is sent
 * twice is paid once. An invoice that was never paid is cancelled whole, whatever `total` says.
 */
export async function requestRefund(
  locked: Locked,
  invoice: Invoice,
  { total, reason }: { total: string; reason: string },
): Promise<Invoice> {
  if (invoice.state === "refund_requested")
    throw new SelvedgeError("conflict", "A refund of this invoice is already under way.");
  if (invoice.state === "draft")
    throw new SelvedgeError("bad_request", "This invoice is a draft, and was never charged.");
  const asked = dollars(dollars(total).toFixed(2));
  const left = refundable(invoice);
  if (asked.isZero()) throw fieldError("bad_request", "total", "Refund at least 0.01.");
  if (asked.gt(left)) {
    const message = `The refund of ${asked.toFixed(2)} is more than the ${left.toFixed(2)} left of the invoice.`;
    throw fieldError("bad_request", "total", message);
  }
  const at = await billingNow(locked);
  return moveInvoice(locked, invoice, {
    to: "refund_requested",
    at,
    note: reason,
    dueAt: at,
    data: { refundReason: reason, refundPending: (invoice.paidAt ? asked : left).toFixed(2) },
  });
}

/** Returns or cancels all that is left of an invoice, at once. */
export async function refundRest(locked: Locked, from: Invoice, reason: string): Promise<void> {
  const invoice = from.state === "refund_requested" ? await advanceInvoice(locked, from) : from;
  const left = refundable(invoice);
  if (left.isZero()) return;
  const total = left.toFixed(2);
  await advanceInvoice(locked, await requestRefund(locked, invoice, { total, reason }));
}

/** Cancels the unpaid purchases of what is being removed, so that nobody pays later for credit that cannot be used. */
export async function cancelUnpaidPurchases(locked: Locked, partnerId: string): Promise<void> {
  const invoices = await locked.tx.invoice.findMany({
    where: { installationId: locked.installation.id, purchase: { partnerId, credit: "unpaid" } },
  });
  for (const invoice of invoices)
    await refundRest(locked, invoice, "The credit is no longer needed");
}

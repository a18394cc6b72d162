import type { Transaction } from "@/lib/control/base/db/client";
import type { Invoice } from "@/lib/control/base/db/generated/client";
import { dollars } from "./money";

/** What an invoice adds to each of a team's sums. */
const SHARES = {
  paid: ({ paidAt, total }: Invoice) => (paidAt ? total : 0),
  refunded: ({ paidAt, refundTotal }: Invoice) => (paidAt ? refundTotal : 0),
  unpaid: ({ state, total }: Invoice) => (state === "notpaid" || state === "overdue" ? total : 0),
  scheduled: ({ state, total }: Invoice) => (state === "scheduled" ? total : 0),
};

export function eachSum<Value>(value: (name: keyof typeof SHARES) => Value) {
  return {
    paid: value("paid"),
    refunded: value("refunded"),
    unpaid: value("unpaid"),
    scheduled: value("scheduled"),
  };
}

/** Call in the transaction that makes or changes an invoice. */
export async function updateSums(tx: Transaction, after: Invoice, before?: Invoice): Promise<void> {
  const key = {
    installationId: after.installationId,
    month: after.invoiceDate.toISOString().slice(0, 7),
    isTest: after.testResult !== null,
  };
  const added = eachSum((name) =>
    dollars(SHARES[name](after))
      .minus(dollars(before ? SHARES[name](before) : 0))
      .toFixed(2),
  );
  await tx.invoiceSum.upsert({
    where: { installationId_month_isTest: key },
    create: { ...key, ...added },
    update: { ...eachSum((name) => ({ increment: added[name] })), revision: { increment: 1 } },
    select: { revision: true },
  });
}

import type { Transaction } from "@/lib/control/base/db/client";
import type { Invoice, Prisma } from "@/lib/control/base/db/generated/client";
import { newId } from "@/lib/control/base/ids";
import type { Submitted } from "../contract/billing";
import type { Locked } from "../model/installation";
import { queueWebhook } from "../webhooks/queue";
import { finalizeIfReady } from "./finalize";
import { dollars, totalOf } from "./money";
import { type InvoiceState, isUnpaid, MINIMUM_TOTAL, NEXT_STATES } from "./states";

/** What an invoice adds to each of a team's sums. */
const SHARES = {
  paid: ({ paidAt, total }: Invoice) => (paidAt ? total : 0),
  refunded: ({ paidAt, refundTotal }: Invoice) => (paidAt ? refundTotal : 0),
  unpaid: ({ state, total }: Invoice) => (isUnpaid(state) ? total : 0),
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

const EVENTS: Partial<Record<InvoiceState, string>> = {
  invoiced: "created",
  paid: "paid",
  notpaid: "notpaid",
  overdue: "overdue",
  refunded: "refunded",
};

export async function createInvoice(
  { tx, installation }: Locked,
  { period, ...fields }: Submitted & { testResult?: InvoiceState },
  { at, note }: { at: Date; note: string },
): Promise<Invoice> {
  const total = totalOf(fields.items, fields.discounts);
  const sent = dollars(total).gte(MINIMUM_TOTAL);
  const state = sent ? "pending" : "draft";
  const unsent = `Not sent, since it is under $${MINIMUM_TOTAL}`;
  const invoice = await tx.invoice.create({
    data: {
      id: newId("mi"),
      installationId: installation.id,
      ...fields,
      periodStart: period.start,
      periodEnd: period.end,
      total,
      state,
      dueAt: sent ? at : null,
      createdAt: at,
      updatedAt: at,
      events: { create: { state, at, note: sent ? note : unsent } },
    },
  });
  await updateSums(tx, invoice);
  return invoice;
}

export interface Move {
  to: InvoiceState;
  at: Date;
  note: string;
  /** Collected if positive, and returned if negative. */
  amount?: string;
  /** When the invoice takes its next step by itself. Without it, the invoice waits for a request. */
  dueAt?: Date | null;
  data?: Prisma.InvoiceUpdateInput;
}

function payloadOf(before: Invoice, { state, ...invoice }: Invoice) {
  const shared = {
    invoiceId: invoice.id,
    externalInvoiceId: invoice.externalId,
    period: { start: invoice.periodStart, end: invoice.periodEnd },
  };
  return state === "refunded"
    ? { ...shared, amount: before.refundPending?.toFixed(2), reason: invoice.refundReason }
    : { ...shared, invoiceDate: invoice.invoiceDate, invoiceTotal: invoice.total.toFixed(2) };
}

/** The one place where a state changes. Its event, its sums, its webhook and the credit that it owes commit with it. */
export async function moveInvoice(
  { tx, services, installation }: Locked,
  before: Invoice,
  { to: state, at, note, amount = "0", dueAt = null, data }: Move,
): Promise<Invoice> {
  const { id, testResult } = before;
  if (!NEXT_STATES[before.state].includes(state))
    throw new Error(`Invoice ${id} cannot go from ${before.state} to ${state}`);
  const event = { state, at, note, amount: testResult ? "0" : amount };
  const invoice = await tx.invoice.update({
    where: { id, state: before.state },
    data: { ...data, state, dueAt, updatedAt: at, events: { create: event } },
  });
  await updateSums(tx, invoice, before);

  const passingThrough = state === "notpaid" && testResult === "overdue";
  if (EVENTS[state] && !passingThrough) {
    const type = `marketplace.invoice.${EVENTS[state]}`;
    await queueWebhook(tx, services, installation, type, payloadOf(before, invoice));
  }
  if (state === "paid")
    await tx.purchase.updateMany({ where: { invoiceId: id }, data: { credit: "due" } });
  if (isWhollyRefunded(invoice)) {
    await tx.purchase.updateMany({
      where: { invoiceId: id, credit: { in: ["unpaid", "due", "failed"] } },
      data: { credit: "cancelled" },
    });
  }
  if (installation.state === "uninstalling") await finalizeIfReady(tx, services, installation.id);
  return invoice;
}

/** Whether refunds cover the total, counting one that is under way. */
export function isWhollyRefunded({ total, refundTotal, refundPending }: Invoice): boolean {
  return dollars(refundTotal)
    .plus(dollars(refundPending ?? 0))
    .gte(dollars(total));
}

/** Billing time, and the steps that an invoice takes by itself as it passes. */

import { COUNTER } from "@/lib/control/base/changes/commit-changes";
import type { Context, Services } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import type { Invoice } from "@/lib/control/base/db/generated/client";
import { advanceClock, clockNowMs } from "@/lib/control/cdn/edges/clock";
import { changeInstallation, type Locked } from "../model/installation";
import { finalizeDueInstallation } from "./finalize";
import { formatMoney } from "./format";
import { dollars } from "./money";
import { type Move, moveInvoice } from "./move-invoice";
import { CARDS, cardAccepts, RETRIES, RETRY_AFTER_MS, type TestCard } from "./states";

export async function billingNow({ tx, services }: Locked): Promise<Date> {
  return new Date(await clockNowMs(tx, services));
}

export async function cardOf(tx: Transaction, teamId: string): Promise<TestCard> {
  return (await tx.billingAccount.findUnique({ where: { teamId } }))?.card ?? "succeeds";
}

/** A team's invoices are numbered without gaps, in the order in which they are sent. */
async function nextNumber(tx: Transaction, teamId: string): Promise<string> {
  await tx.billingAccount.createMany({ data: { teamId }, skipDuplicates: true });
  const { invoiceCount } = await tx.billingAccount.update({
    where: { teamId },
    data: { invoiceCount: { increment: 1 } },
  });
  return `INV-${String(invoiceCount).padStart(4, "0")}`;
}

export function payment({ total }: Invoice, at: Date, note: string): Move {
  return { to: "paid", at, note, amount: total.toFixed(2), data: { paidAt: at } };
}

function testOutcome(invoice: Invoice, at: Date): Move {
  const note = "As the test asked";
  if (invoice.testResult === "paid") return payment(invoice, at, note);
  if (invoice.state === "notpaid") return { to: "overdue", at, note };
  return { to: "notpaid", at, note, dueAt: invoice.testResult === "overdue" ? at : null };
}

function charge(invoice: Invoice, at: Date, card: TestCard): Move {
  const { failedCharges } = invoice;
  if (failedCharges > RETRIES) return { to: "overdue", at, note: "No more charges will be tried" };
  const { name } = CARDS[card];
  if (cardAccepts(card, failedCharges)) return payment(invoice, at, `Charged to ${name}`);
  return {
    to: "notpaid",
    at,
    note: `${name} was declined (try ${failedCharges + 1} of ${RETRIES + 1})`,
    dueAt: failedCharges < RETRIES ? new Date(at.getTime() + RETRY_AFTER_MS) : at,
    data: { failedCharges: failedCharges + 1 },
  };
}

function refund({ refundPending, refundTotal, paidAt }: Invoice, at: Date): Move {
  const amount = dollars(refundPending ?? 0);
  return {
    to: "refunded",
    at,
    note: paidAt ? `${formatMoney(amount.toFixed(2))} returned` : "Cancelled before it was paid",
    amount: paidAt ? amount.negated().toFixed(2) : "0",
    data: {
      refundedAt: at,
      refundPending: null,
      refundTotal: amount.plus(dollars(refundTotal)).toFixed(2),
    },
  };
}

async function nextMove({ tx, installation }: Locked, invoice: Invoice, at: Date): Promise<Move> {
  const { state, testResult, invoiceDate } = invoice;
  if (state === "refund_requested") return refund(invoice, at);
  if (state === "pending" && invoiceDate > at && !testResult)
    return { to: "scheduled", at, note: "Waits for its invoice date", dueAt: invoiceDate };
  if (state === "pending" || state === "scheduled") {
    const number = testResult ? null : await nextNumber(tx, installation.teamId);
    return { to: "invoiced", at, note: "Sent to the team", dueAt: at, data: { number } };
  }
  if (testResult) return testOutcome(invoice, at);
  return charge(invoice, at, await cardOf(tx, installation.teamId));
}

/** Takes each due step, dated when it fell due, so that a jump of the clock records the same history as waiting. */
export async function advanceInvoice(locked: Locked, from: Invoice): Promise<Invoice> {
  const now = await billingNow(locked);
  let invoice = from;
  while (invoice.dueAt && invoice.dueAt <= now)
    invoice = await moveInvoice(locked, invoice, await nextMove(locked, invoice, invoice.dueAt));
  return invoice;
}

export async function advanceDueInvoice(services: Services, id: string): Promise<void> {
  const found = await services.db.invoice.findUnique({ where: { id } });
  if (!found) return;
  await changeInstallation(services, found.installationId, async (locked) => {
    await advanceInvoice(locked, await locked.tx.invoice.findUniqueOrThrow({ where: { id } }));
  });
}

/** Moves the test clock, and answers once invoices and uninstalls have caught up. Their webhooks are sent later. */
export async function advanceTime(ctx: Context, raw: unknown): ReturnType<typeof advanceClock> {
  const live = await advanceClock(ctx, raw);
  const passed = { lte: new Date(live.value.now) };
  const select = { id: true };
  const invoices = await ctx.db.invoice.findMany({
    where: { dueAt: passed },
    select,
    orderBy: { dueAt: "asc" },
  });
  for (const { id } of invoices) await advanceDueInvoice(ctx, id);
  const ending = await ctx.db.installation.findMany({ where: { finalizeAt: passed }, select });
  for (const { id } of ending) await finalizeDueInstallation(ctx, id);
  return live;
}

/** Billing time, for a provider that wants to follow the test clock. */
export async function readClock({
  db,
  settings,
}: Services): Promise<{ now: number; offsetMs: number }> {
  const counter = settings.testClock ? await db.changeCounter.findUnique({ where: COUNTER }) : null;
  const offsetMs = Number(counter?.clockOffsetMs ?? 0);
  return { now: Date.now() + offsetMs, offsetMs };
}

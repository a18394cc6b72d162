import { z } from "zod";
import { audit } from "@/lib/control/base/audit";
import type { Context } from "@/lib/control/base/context";
import type { Invoice } from "@/lib/control/base/db/generated/client";
import { expectedInput, requireUnchanged } from "@/lib/control/base/expected";
import { parseInput } from "@/lib/control/base/parse-input";
import { SelvedgeError } from "@/lib/protocol/errors";
import { changeInstallation, type Locked } from "../model/installation";
import { advanceInvoice, billingNow, cardOf, payment } from "./advance-invoice";
import { type Move, moveInvoice } from "./move-invoice";
import {
  getInvoiceInput,
  type InvoiceDetail,
  invoiceInput,
  loadInvoice,
  requireInvoice,
} from "./read-invoices";
import { sendCredit } from "./send-credit";
import { CARDS, cardAccepts, isUnpaid, STATE_NAMES } from "./states";

type TryPayment = (locked: Locked, invoice: Invoice, at: Date) => Promise<Move | undefined>;

/** Tries a payment under the lock, unless the invoice is paid by then. Returns whether it is paid. */
async function collect(
  ctx: Context,
  { id, installationId }: Invoice,
  attempt: TryPayment,
  expected?: object,
) {
  const paid = await changeInstallation(ctx, installationId, async (locked) => {
    const { tx, installation } = locked;
    // Charges that fell due before now come first in its history.
    const invoice = await advanceInvoice(
      locked,
      await tx.invoice.findUniqueOrThrow({ where: { id } }),
    );
    if (expected) requireUnchanged("this invoice", expected, await loadInvoice(tx, id));
    if (invoice.state === "paid") return true;
    if (!isUnpaid(invoice.state)) {
      const state = STATE_NAMES[invoice.state].toLowerCase();
      throw new SelvedgeError("conflict", `This invoice is not waiting for payment (${state}).`);
    }
    const move = await attempt(locked, invoice, await billingNow(locked));
    if (move) await moveInvoice(locked, invoice, move);
    if (move?.to !== "paid") return false;
    const details = { number: invoice.number, total: move.amount, note: move.note };
    await audit(tx, ctx, { action: "invoice.pay", teamId: installation.teamId, details });
    return true;
  });
  if (paid) await sendCredit(ctx, id);
  return paid;
}

/** Charges the team's card now. A failure does not use up one of the scheduled retries. */
export async function payInvoice(ctx: Context, raw: unknown): Promise<InvoiceDetail> {
  const found = await requireInvoice(ctx, parseInput(getInvoiceInput, raw), "billing:manage");
  const paid = await collect(ctx, found, async ({ tx, installation }, invoice, at) => {
    const card = await cardOf(tx, installation.teamId);
    const { name } = CARDS[card];
    if (cardAccepts(card, invoice.failedCharges)) return payment(invoice, at, `Charged to ${name}`);
    if (invoice.state === "overdue") return undefined;
    return { to: "notpaid", at, note: `${name} was declined`, dueAt: invoice.dueAt };
  });
  if (paid) return loadInvoice(ctx.db, found.id);
  throw new SelvedgeError("bad_request", "The card was declined. Choose another payment method.", {
    reason: "payment_required",
  });
}

export const recordPaymentInput = z.object({
  ...invoiceInput,
  ...expectedInput,
  /** Such as the number of a bank transfer. */
  reference: z.string().trim().max(200, "Use at most 200 characters.").default(""),
});

export async function recordPayment(ctx: Context, raw: unknown): Promise<InvoiceDetail> {
  const { reference, ...input } = parseInput(recordPaymentInput, raw);
  const found = await requireInvoice(ctx, input, "billing:record");
  const note = `Paid elsewhere, as recorded by ${ctx.actor.name}${reference && `: ${reference}`}`;
  await collect(
    ctx,
    found,
    async (_locked, invoice, at) => payment(invoice, at, note),
    input.expected,
  );
  return loadInvoice(ctx.db, found.id);
}

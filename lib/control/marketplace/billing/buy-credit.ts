import { z } from "zod";
import { audit } from "@/lib/control/base/audit";
import type { Context } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import { fieldError, SelvedgeError } from "@/lib/protocol/errors";
import {
  changeInstallation,
  requireActive,
  requireEnabled,
  requireInstallation,
} from "../model/installation";
import { dollars } from "./money";
import { accountInput, createPurchase, requireAmount, requirePrepaid } from "./prepaid";
import { getInvoiceInput, requireInvoice, toCredit } from "./read-invoices";
import { refundRest } from "./refund";
import { sendCredit } from "./send-credit";

async function loadPurchase({ db }: Context, invoiceId: string) {
  const row = await db.purchase.findUniqueOrThrow({
    where: { invoiceId },
    include: { invoice: true },
  });
  return { invoiceId, amount: row.invoice.total.toFixed(2), ...toCredit(row) };
}
export type Purchase = Awaited<ReturnType<typeof loadPurchase>>;

export const buyCreditInput = z.object({
  ...accountInput,
  amount: z
    .string({ error: 'Give dollars as a decimal string, such as "12.50".' })
    .trim()
    .regex(/^\d{1,10}(\.\d{1,2})?$/, "Enter an amount such as 12.50."),
  /** An idempotency key: requests that share it make one purchase. */
  requestKey: z.string().min(1).max(200).optional(),
});

/** Succeeds once the purchase is on record. Its `state` says whether it was then paid and credited. */
export async function buyCredit(ctx: Context, raw: unknown): Promise<Purchase> {
  const { amount, ...input } = parseInput(buyCreditInput, raw);
  const { id, teamId } = await requireInstallation(ctx, input, "integration:install");
  const requestKey = input.requestKey && `${id}:${input.requestKey}`;
  const invoiceId = await changeInstallation(ctx, id, async (locked) => {
    const { tx } = locked;
    requireActive(requireEnabled(locked.installation));
    const prepaid = await requirePrepaid(locked, input.resource);
    const earlier =
      requestKey &&
      (await tx.purchase.findUnique({ where: { requestKey }, include: { invoice: true } }));
    if (earlier) {
      if (earlier.partnerId === prepaid.partnerId && dollars(earlier.invoice.total).eq(amount))
        return earlier.invoiceId;
      throw fieldError("conflict", "requestKey", "This key belongs to another purchase.");
    }
    requireAmount(prepaid.plan, amount, "amount");
    const { userId, name } = ctx.actor;
    const invoice = await createPurchase(locked, prepaid, amount, { id: userId, name, requestKey });
    const details = { number: invoice.number, total: invoice.total.toFixed(2) };
    await audit(tx, ctx, { action: "credit.buy", teamId, details });
    return invoice.id;
  });
  await sendCredit(ctx, invoiceId);
  return loadPurchase(ctx, invoiceId);
}

async function requirePurchase(ctx: Context, raw: unknown) {
  const invoice = await requireInvoice(
    ctx,
    parseInput(getInvoiceInput, raw),
    "integration:install",
  );
  if (await ctx.db.purchase.count({ where: { invoiceId: invoice.id } })) return invoice;
  throw new SelvedgeError("bad_request", "This invoice is not for prepaid credit.");
}

/** Sends the credit again, with the same `Idempotency-Key`. It charges nothing. */
export async function retryCredit(ctx: Context, raw: unknown): Promise<Purchase> {
  const { id: invoiceId, installationId } = await requirePurchase(ctx, raw);
  await changeInstallation(ctx, installationId, ({ tx }) =>
    tx.purchase.updateMany({ where: { invoiceId, credit: "failed" }, data: { credit: "due" } }),
  );
  await sendCredit(ctx, invoiceId);
  return loadPurchase(ctx, invoiceId);
}

/** Gives up a purchase that is unpaid, or that the provider failed to credit, and returns what was paid. */
export async function cancelPurchase(ctx: Context, raw: unknown): Promise<Purchase> {
  const { id, number, installationId } = await requirePurchase(ctx, raw);
  await changeInstallation(ctx, installationId, async (locked) => {
    const { tx, installation } = locked;
    const { credit, invoice } = await tx.purchase.findUniqueOrThrow({
      where: { invoiceId: id },
      include: { invoice: true },
    });
    if (credit === "cancelled") return;
    if (credit !== "unpaid" && credit !== "failed")
      throw new SelvedgeError(
        "conflict",
        "The credit has gone to the provider, which alone can refund it.",
      );
    await refundRest(locked, invoice, `Cancelled by ${ctx.actor.name}`);
    await audit(tx, ctx, {
      action: "credit.cancel",
      teamId: installation.teamId,
      details: { number },
    });
  });
  return loadPurchase(ctx, id);
}

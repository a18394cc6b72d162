import { z } from "zod";
import type { Transaction } from "@/lib/control/base/db/client";
import { parseInput } from "@/lib/control/base/parse-input";
import { fieldError, SelvedgeError } from "@/lib/protocol/errors";
import { advanceInvoice, billingNow } from "../billing/advance-invoice";
import { checkInvoice } from "../billing/check-invoice";
import { endWait } from "../billing/finalize";
import { dollars, totalOf } from "../billing/money";
import { createInvoice } from "../billing/move-invoice";
import { requestRefund } from "../billing/refund";
import { MAXIMUM_TOTAL, MINIMUM_TOTAL } from "../billing/states";
import { invoiceSchema } from "../contract/billing";
import { amount, identifier, optional, paragraph } from "../contract/objects";
import { awaitPlans, changeOwn, type ProviderContext } from "./context";

export const submitInvoiceInput = invoiceSchema.extend({
  final: optional(z.boolean()),
  test: optional(
    z.object({
      validate: optional(z.boolean()),
      result: optional(z.enum(["paid", "notpaid", "overdue"])),
    }),
  ),
});

interface Submission {
  invoiceId?: string;
  test: boolean;
  validationErrors?: string[];
}

/** The checks and the insert share the installation's lock, so of two submissions at once one is refused. */
export async function submitInvoice(ctx: ProviderContext, raw: unknown): Promise<Submission> {
  const { final, test, ...submitted } = parseInput(submitInvoiceInput, raw);
  const { id } = ctx.installation;
  if (dollars(totalOf(submitted.items, submitted.discounts)).gt(MAXIMUM_TOTAL))
    throw fieldError("bad_request", "items", `An invoice comes to at most ${MAXIMUM_TOTAL}.`);
  await awaitPlans(ctx, submitted.items);

  return changeOwn(ctx, async (locked) => {
    if (test?.validate !== false) {
      const { errors, duplicates, warnings } = await checkInvoice(locked, submitted);
      if (final && locked.installation.state !== "uninstalling")
        errors.push("`final` is allowed only once the team has uninstalled the integration.");
      const problems = [...errors, ...duplicates];
      ctx.warnings.push(...warnings, ...(test ? problems : []));
      if (problems.length > 0 && test) return { test: true, validationErrors: problems };
      if (problems.length > 0)
        throw new SelvedgeError(
          errors.length > 0 ? "bad_request" : "conflict",
          problems.slice(0, 20).join(" "),
        );
    }
    const testResult = test && (test.result ?? "paid");
    const first = {
      at: await billingNow(locked),
      note: `Submitted by ${locked.installation.integration.name}`,
    };
    const invoice = await createInvoice(locked, { ...submitted, testResult }, first);
    if (invoice.state === "draft")
      ctx.warnings.push(`The total is under ${MINIMUM_TOTAL}, so the invoice stays a draft.`);
    await advanceInvoice(locked, invoice);
    if (final && !test) await endWait(locked.tx, ctx, id);
    return { invoiceId: invoice.id, test: Boolean(test) };
  });
}

async function requireOwnInvoice(tx: Transaction, installationId: string, id: string) {
  const invoice = await tx.invoice.findFirst({ where: { id, installationId } });
  if (!invoice) throw new SelvedgeError("not_found", `This installation has no invoice "${id}".`);
  return invoice;
}

export const readInvoiceInput = z.object({ invoice: identifier });

export async function readInvoice({ db, installation }: ProviderContext, raw: unknown) {
  const row = await requireOwnInvoice(
    db,
    installation.id,
    parseInput(readInvoiceInput, raw).invoice,
  );
  return {
    invoiceId: row.id,
    externalId: row.externalId ?? undefined,
    invoiceNumber: row.number ?? undefined,
    state: row.state,
    test: row.testResult !== null,
    invoiceDate: row.invoiceDate.toISOString(),
    period: { start: row.periodStart.toISOString(), end: row.periodEnd.toISOString() },
    memo: row.memo ?? undefined,
    items: row.items,
    discounts: row.discounts,
    total: row.total.toFixed(2),
    paidAt: row.paidAt?.toISOString(),
    refundedAt: row.refundedAt?.toISOString(),
    refundReason: row.refundReason ?? undefined,
    refundTotal: row.refundedAt ? row.refundTotal.toFixed(2) : undefined,
    created: row.createdAt.toISOString(),
    updated: row.updatedAt.toISOString(),
  };
}

export const refundInvoiceInput = readInvoiceInput.extend({
  action: z.literal("refund"),
  reason: paragraph,
  total: amount,
});

export async function refundInvoice(ctx: ProviderContext, raw: unknown): Promise<void> {
  const { invoice: id, ...refund } = parseInput(refundInvoiceInput, raw);
  await changeOwn(ctx, async (locked) => {
    const invoice = await requireOwnInvoice(locked.tx, ctx.installation.id, id);
    await requestRefund(locked, invoice, refund);
    if (!invoice.paidAt)
      ctx.warnings.push("The invoice was never paid, so all of it is cancelled.");
  });
}

/** The provider has no more invoices to send. */
export async function finalizeBilling(ctx: ProviderContext): Promise<void> {
  await changeOwn(ctx, async ({ tx, installation }) => {
    if (installation.state !== "uninstalling")
      throw new SelvedgeError("bad_request", "The team has not uninstalled the integration.");
    await endWait(tx, ctx, installation.id);
  });
}

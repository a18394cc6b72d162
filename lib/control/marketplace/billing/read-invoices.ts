import { z } from "zod";
import { requireTeam, teamInput } from "@/lib/control/accounts/teams/access";
import type { Permission } from "@/lib/control/accounts/teams/permissions";
import type { Context } from "@/lib/control/base/context";
import type { Invoice as InvoiceRow } from "@/lib/control/base/db/generated/client";
import { type Page, pageInput, toPage } from "@/lib/control/base/pagination";
import { parseInput } from "@/lib/control/base/parse-input";
import { SelvedgeError } from "@/lib/protocol/errors";
import { named } from "../model/integration";
import { type Invoice, type InvoiceDetail, loadInvoice, toInvoice, WITH_PARTIES } from "./invoice";
import { INVOICE_STATES } from "./states";

/** Spread into an operation's schema: an invoice's id or number. */
export const invoiceInput = {
  ...teamInput,
  invoice: z.string({ error: "Name an invoice." }).min(1, "Name an invoice."),
};

/** Finds one of the team's live invoices and checks the caller's role. */
export async function requireInvoice(
  ctx: Context,
  input: { team?: string; invoice: string },
  permission: Permission,
): Promise<InvoiceRow> {
  const owner = input.team
    ? undefined
    : await ctx.db.installation.findFirst({ where: { invoices: { some: { id: input.invoice } } } });
  const team = await requireTeam(ctx, { team: input.team ?? owner?.teamId }, permission);
  const invoice = await ctx.db.invoice.findFirst({
    where: {
      installation: { teamId: team.id },
      testResult: null,
      OR: [{ id: input.invoice }, { number: input.invoice }],
    },
  });
  if (!invoice)
    throw new SelvedgeError("not_found", `This team has no invoice "${input.invoice}".`);
  return invoice;
}

export const listInvoicesInput = z.object({
  ...teamInput,
  ...pageInput,
  state: z.enum(INVOICE_STATES, `Use one of ${INVOICE_STATES.join(", ")}.`).optional(),
  /** An integration's id or slug. */
  integration: z.string().optional(),
  /** Of the invoice date, in UTC. */
  month: z
    .string()
    .regex(/^[2-8]\d{3}-(0[1-9]|1[0-2])$/, "Give a month as 2030-01.")
    .optional(),
});

export function monthAround(moment: Date): { gte: Date; lt: Date } {
  const first = (months: number) =>
    new Date(Date.UTC(moment.getUTCFullYear(), moment.getUTCMonth() + months));
  return { gte: first(0), lt: first(1) };
}

/** Newest first. Test invoices are left out, and drafts too unless they are asked for. */
export async function listInvoices(ctx: Context, raw: unknown): Promise<Page<Invoice>> {
  const {
    limit = 100,
    until,
    state,
    integration,
    month,
    ...input
  } = parseInput(listInvoicesInput, raw);
  const team = await requireTeam(ctx, input, "billing:manage");
  const rows = await ctx.db.invoice.findMany({
    where: {
      installation: { teamId: team.id, integration: integration ? named(integration) : undefined },
      testResult: null,
      state: state ?? { not: "draft" },
      invoiceDate: month ? monthAround(new Date(month)) : undefined,
      serial: { lte: until },
    },
    include: WITH_PARTIES,
    orderBy: { serial: "desc" },
    take: limit + 1,
  });
  const { items, next } = toPage(rows, limit, ({ serial }) => Number(serial));
  return { items: items.map(toInvoice), next };
}

export const getInvoiceInput = z.object(invoiceInput);

export async function getInvoice(ctx: Context, raw: unknown): Promise<InvoiceDetail> {
  const { id } = await requireInvoice(ctx, parseInput(getInvoiceInput, raw), "billing:manage");
  return loadInvoice(ctx.db, id);
}

import { z } from "zod";
import { requireTeam, teamInput } from "@/lib/control/accounts/teams/access";
import type { Permission } from "@/lib/control/accounts/teams/permissions";
import type { Context } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import type {
  Invoice as InvoiceRow,
  Prisma,
  Purchase,
} from "@/lib/control/base/db/generated/client";
import { type Page, pageInput, toPage } from "@/lib/control/base/pagination";
import { parseInput } from "@/lib/control/base/parse-input";
import { SelvedgeError } from "@/lib/protocol/errors";
import { type Discount, type Item, partnerIdOf } from "../contract/billing";
import { named } from "../model/integration";
import { INVOICE_STATES } from "./states";

const WITH_PARTIES = {
  installation: { include: { integration: true, team: true } },
  purchase: true,
} as const;

export function toCredit({ credit, problem, buyerId }: Purchase) {
  return { state: credit, problem: credit === "failed" ? problem : null, automatic: !buyerId };
}

/** An invoice as its team sees it. Its times are billing time, and its sums decimal strings. */
function toInvoice(row: Prisma.InvoiceGetPayload<{ include: typeof WITH_PARTIES }>) {
  const { id, number, externalId, state, installationId, memo, refundReason } = row;
  const { integration, team } = row.installation;
  return {
    id,
    number,
    externalId,
    state,
    installationId,
    integration: { slug: integration.slug, name: integration.name },
    teamName: team.name,
    invoiceDate: row.invoiceDate.getTime(),
    period: { start: row.periodStart.getTime(), end: row.periodEnd.getTime() },
    memo,
    total: row.total.toFixed(2),
    refundTotal: row.refundTotal.toFixed(2),
    refundReason,
    paidAt: row.paidAt?.getTime() ?? null,
    nextChargeAt:
      state === "notpaid" || state === "scheduled" ? (row.dueAt?.getTime() ?? null) : null,
    /** Null unless it is for prepaid credit. */
    credit: row.purchase && toCredit(row.purchase),
    createdAt: row.createdAt.getTime(),
  };
}
export type Invoice = ReturnType<typeof toInvoice>;

export async function loadInvoice(tx: Transaction, id: string) {
  const row = await tx.invoice.findUniqueOrThrow({
    where: { id },
    include: { ...WITH_PARTIES, events: { orderBy: { id: "asc" } } },
  });
  const { installationId } = row;
  const spans = await tx.planSpan.findMany({ where: { installationId }, orderBy: { id: "asc" } });
  const names = new Map(spans.map(({ partnerId, resourceName }) => [partnerId, resourceName]));
  const named = <Line extends Item | Discount>(line: Line) => ({
    ...line,
    resourceName: names.get(partnerIdOf(line, installationId)) ?? null,
  });
  return {
    ...toInvoice(row),
    items: (row.items as Item[]).map(named),
    discounts: (row.discounts as Discount[]).map(named),
    events: row.events.map((event) => ({
      id: Number(event.id),
      state: event.state,
      note: event.note,
      /** Collected if positive, and returned if negative. */
      amount: event.amount.toFixed(2),
      at: event.at.getTime(),
    })),
  };
}
export type InvoiceDetail = Awaited<ReturnType<typeof loadInvoice>>;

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
  const input = parseInput(listInvoicesInput, raw);
  const { limit = 100, until, state, integration, month } = input;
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

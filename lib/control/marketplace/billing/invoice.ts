import type { Transaction } from "@/lib/control/base/db/client";
import type { Prisma, Purchase } from "@/lib/control/base/db/generated/client";
import { type Discount, type Item, partnerIdOf } from "../contract/billing";

export const WITH_PARTIES = {
  installation: { include: { integration: true, team: true } },
  purchase: true,
} as const;

export function toCredit({ credit, problem, buyerId }: Purchase) {
  return { state: credit, problem: credit === "failed" ? problem : null, automatic: !buyerId };
}

/** An invoice as its team sees it. Its times are billing time, and its sums decimal strings. */
export function toInvoice(row: Prisma.InvoiceGetPayload<{ include: typeof WITH_PARTIES }>) {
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

import { z } from "zod";
import { clockNowMs } from "@/lib/changes/clock";
import { audit } from "@/lib/core/audit";
import type { Context } from "@/lib/core/context";
import { parseInput } from "@/lib/core/parse-input";
import type { Prisma } from "@/lib/db/generated/client";
import { requireTeam, teamInput } from "@/lib/teams/access";
import { cardOf } from "./advance-invoice";
import { dollars } from "./money";
import { CARDS, type TestCard } from "./states";

export const getBillingAccountInput = z.object(teamInput);

export async function getBillingAccount(ctx: Context, raw: unknown) {
  const { db } = ctx;
  const team = await requireTeam(ctx, parseInput(getBillingAccountInput, raw), "billing:manage");
  const live = { installation: { teamId: team.id }, testResult: null };
  const totalOf = async (where: Prisma.InvoiceWhereInput, column: "total" | "refundTotal") => {
    const { _sum } = await db.invoice.aggregate({
      where: { ...live, ...where },
      _sum: { total: true, refundTotal: true },
    });
    return dollars(_sum[column] ?? 0).toFixed(2);
  };
  const integrations = await db.integration.findMany({
    where: {
      installations: { some: { teamId: team.id, invoices: { some: { testResult: null } } } },
    },
    select: { slug: true, name: true },
    orderBy: { name: "asc" },
  });
  const months = await db.$queryRaw<{ month: string }[]>`
    SELECT DISTINCT to_char("invoiceDate", 'YYYY-MM') AS month FROM "Invoice"
    WHERE "testResult" IS NULL
      AND "installationId" IN (SELECT id FROM "Installation" WHERE "teamId" = ${team.id})
    ORDER BY month DESC`;
  return {
    card: await cardOf(db, team.id),
    paid: await totalOf({ paidAt: { not: null } }, "total"),
    refunded: await totalOf({ paidAt: { not: null } }, "refundTotal"),
    unpaid: await totalOf({ state: { in: ["notpaid", "overdue"] } }, "total"),
    scheduled: await totalOf({ state: "scheduled" }, "total"),
    /** Those that have invoiced the team. */
    integrations,
    /** Those that have invoices, newest first. */
    months: months.map(({ month }) => month),
    now: await clockNowMs(db, ctx),
    testClock: ctx.settings.testClock,
  };
}
export type BillingAccount = Awaited<ReturnType<typeof getBillingAccount>>;

const CARD_KINDS = Object.keys(CARDS) as TestCard[];

export const setCardInput = z.object({
  ...teamInput,
  card: z.enum(CARD_KINDS, `Use one of ${CARD_KINDS.join(", ")}.`),
});

export async function setCard(ctx: Context, raw: unknown): Promise<{ card: TestCard }> {
  const { card, ...input } = parseInput(setCardInput, raw);
  const { id: teamId } = await requireTeam(ctx, input, "billing:manage");
  await ctx.db.$transaction(async (tx) => {
    await tx.billingAccount.createMany({ data: { teamId }, skipDuplicates: true });
    await tx.billingAccount.update({ where: { teamId }, data: { card } });
    await audit(tx, ctx, {
      action: "billing.set-card",
      teamId,
      details: { name: CARDS[card].name },
    });
  });
  return { card };
}

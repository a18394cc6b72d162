import { z } from "zod";
import { requireTeam, teamInput } from "@/lib/control/accounts/teams/access";
import { audit } from "@/lib/control/base/audit";
import type { Context } from "@/lib/control/base/context";
import { expectedInput, requireUnchanged } from "@/lib/control/base/expected";
import { parseInput } from "@/lib/control/base/parse-input";
import { clockNowMs } from "@/lib/control/cdn/edges/clock";
import { cardOf } from "./advance-invoice";
import { sum } from "./money";
import { eachSum } from "./move-invoice";
import { CARDS, type TestCard } from "./states";

export const getBillingAccountInput = z.object(teamInput);

export async function getBillingAccount(ctx: Context, raw: unknown) {
  const { db } = ctx;
  const team = await requireTeam(ctx, parseInput(getBillingAccountInput, raw), "billing:manage");
  const sums = await db.invoiceSum.findMany({
    where: { installation: { teamId: team.id }, isTest: false },
    orderBy: { month: "desc" },
  });
  const invoicing = [...new Set(sums.map(({ installationId }) => installationId))];
  const integrations = await db.integration.findMany({
    where: { installations: { some: { id: { in: invoicing } } } },
    select: { slug: true, name: true },
    orderBy: { name: "asc" },
  });
  return {
    card: await cardOf(db, team.id),
    ...eachSum((name) => sum(sums.map((row) => row[name])).toFixed(2)),
    /** The integrations that have invoiced the team. */
    integrations,
    /** The months that have invoices, newest first. */
    months: [...new Set(sums.map(({ month }) => month))],
    now: await clockNowMs(db, ctx),
    testClock: ctx.settings.testClock,
  };
}
export type BillingAccount = Awaited<ReturnType<typeof getBillingAccount>>;

const CARD_KINDS = Object.keys(CARDS) as TestCard[];

export const setCardInput = z.object({
  ...teamInput,
  ...expectedInput,
  card: z.enum(CARD_KINDS, `Use one of ${CARD_KINDS.join(", ")}.`),
});

export async function setCard(ctx: Context, raw: unknown): Promise<{ card: TestCard }> {
  const { card, ...input } = parseInput(setCardInput, raw);
  const { id: teamId } = await requireTeam(ctx, input, "billing:manage");
  await ctx.db.$transaction(async (tx) => {
    await tx.billingAccount.createMany({ data: { teamId }, skipDuplicates: true });
    await tx.$queryRaw`SELECT 1 FROM "BillingAccount" WHERE "teamId" = ${teamId} FOR UPDATE`;
    requireUnchanged("the payment method", input.expected, { card: await cardOf(tx, teamId) });
    await tx.billingAccount.update({ where: { teamId }, data: { card } });
    await audit(tx, ctx, {
      action: "billing.set-card",
      teamId,
      details: { name: CARDS[card].name },
    });
  });
  return { card };
}

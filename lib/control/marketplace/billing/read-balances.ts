import type { Context } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import { clockNowMs } from "@/lib/control/cdn/edges/clock";
import { requireInstallation } from "../installations/access";
import { getInstallationInput } from "../installations/read-installations";
import { toCredit } from "./invoice";
import { OUTSTANDING, toppedUpCents } from "./top-up";

/** In Vercel's shape. `resourceId` is the provider's, and is absent for the installation as a whole. */
export async function getBalances(ctx: Context, raw: unknown) {
  const { db } = ctx;
  const input = parseInput(getInstallationInput, raw);
  const { id: installationId, teamId } = await requireInstallation(ctx, input, "team:read");
  const where = { installationId };
  const now = new Date(await clockNowMs(db, ctx));
  const balances = await db.balance.findMany({ where, orderBy: { partnerId: "asc" } });
  const thresholds = await db.threshold.findMany({ where, orderBy: { partnerId: "asc" } });
  const outstanding = await db.purchase.findMany({
    where: { ...OUTSTANDING, invoice: where },
    include: { invoice: true },
    orderBy: { invoice: { serial: "asc" } },
  });
  return {
    ownerId: teamId,
    installationId,
    balances: balances.map((row) => ({
      resourceId: row.partnerId || undefined,
      currencyValueInCents: row.cents.toNumber(),
      credit: row.credit ?? undefined,
      nameLabel: row.nameLabel ?? undefined,
      timestamp: row.timestamp.toISOString(),
    })),
    thresholds: await Promise.all(
      thresholds.map(async (row) => ({
        resourceId: row.partnerId || undefined,
        billingPlanId: row.planId,
        minimumAmountInCents: row.minimumCents,
        purchaseAmountInCents: row.purchaseCents,
        maximumAmountPerPeriodInCents: row.monthlyCents,
        spentThisPeriodInCents: await toppedUpCents(db, row, now),
        metadata: row.metadata,
      })),
    ),
    /** Purchases that are not yet paid, or not yet credited. */
    outstanding: outstanding.map((row) => ({
      resourceId: row.partnerId || undefined,
      invoiceId: row.invoiceId,
      amount: row.invoice.total.toFixed(2),
      ...toCredit(row),
    })),
  };
}
export type Prepayment = Awaited<ReturnType<typeof getBalances>>;

import type { Context } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import { clockNowMs } from "@/lib/control/cdn/edges/clock";
import { partnerIdOf } from "../contract/billing";
import type { Balances } from "../contract/objects";
import { getInstallationInput, type Locked, requireInstallation } from "../model/installation";
import { toCredit } from "./read-invoices";
import { OUTSTANDING, toppedUpCents } from "./top-up";

/** Keeps each balance unless a newer one is held. Returns the `partnerId` of each that was newer, and the unknown ids. */
export async function storeBalances(
  { tx, installation: { id: installationId } }: Locked,
  { timestamp, balances }: Balances,
): Promise<{ newer: Set<string>; unknown: string[] }> {
  const resources = await tx.resource.findMany({
    where: { installationId },
    select: { partnerId: true },
  });
  const stored = await tx.balance.findMany({ where: { installationId } });
  const newer = new Set<string>();
  const unknown: string[] = [];
  for (const balance of balances) {
    const partnerId = partnerIdOf(balance, installationId);
    if (partnerId && !resources.some((resource) => resource.partnerId === partnerId)) {
      unknown.push(partnerId);
      continue;
    }
    const held = stored.find((row) => row.partnerId === partnerId)?.timestamp.toISOString() ?? "";
    if (held > timestamp) continue;
    if (held < timestamp) newer.add(partnerId);
    const { currencyValueInCents, credit = null, nameLabel = null } = balance;
    const fields = { cents: currencyValueInCents.toFixed(6), credit, nameLabel, timestamp };
    await tx.balance.upsert({
      where: { installationId_partnerId: { installationId, partnerId } },
      create: { installationId, partnerId, ...fields },
      update: fields,
    });
  }
  return { newer, unknown };
}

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

import { z } from "zod";
import { audit } from "@/lib/control/base/audit";
import type { Context } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import type { Prisma } from "@/lib/control/base/db/generated/client";
import { expectedInput, requireUnchanged } from "@/lib/control/base/expected";
import { parseInput } from "@/lib/control/base/parse-input";
import { fieldError } from "@/lib/protocol/errors";
import type { Plan } from "../contract/objects";
import {
  changeInstallation,
  installationInput,
  type Locked,
  requireActive,
  requireInstallation,
} from "../model/installation";
import { requirePartnerResource } from "../model/resource";
import { billingNow } from "./advance-invoice";
import { formatMoney } from "./format";
import { dollars, fromCents, toCents } from "./money";
import {
  accountInput,
  amountProblem,
  createPurchase,
  requireAmount,
  requirePrepaid,
} from "./prepaid";
import { monthAround } from "./read-invoices";

/** A purchase that is neither credited nor cancelled. */
export const OUTSTANDING = {
  credit: { notIn: ["credited", "cancelled"] },
} satisfies Prisma.PurchaseWhereInput;

type Subject = { installationId: string; partnerId: string };

/** What automatic purchases have come to in the calendar month, in UTC. */
export async function toppedUpCents(
  tx: Transaction,
  { installationId, partnerId }: Subject,
  now: Date,
) {
  const { _sum } = await tx.invoice.aggregate({
    where: {
      installationId,
      invoiceDate: monthAround(now),
      purchase: { partnerId, buyerId: null, credit: { not: "cancelled" } },
    },
    _sum: { total: true },
  });
  return toCents(_sum.total ?? 0);
}

/** Buys once if the balance is under its threshold, no purchase is outstanding and the month's cap has room. */
export async function topUpIfLow(locked: Locked, partnerId: string): Promise<void> {
  const { tx, installation } = locked;
  const subject = { installationId: installation.id, partnerId };
  const threshold = await tx.threshold.findFirst({ where: subject });
  const balance = threshold && (await tx.balance.findFirst({ where: subject }));
  if (!threshold || !balance || dollars(balance.cents).gte(threshold.minimumCents)) return;
  const holder = partnerId ? await tx.resource.findFirst({ where: subject }) : installation;
  const plan = holder?.billingPlan as Plan | null | undefined;
  const amount = fromCents(threshold.purchaseCents).toFixed(2);
  if (installation.state !== "active" || !plan || amountProblem(plan, amount)) return;
  const waiting = { ...OUTSTANDING, partnerId, invoice: { installationId: installation.id } };
  if (await tx.purchase.count({ where: waiting })) return;
  const planCap = plan.maximumAmountAutoPurchasePerPeriod;
  const cap = Math.min(threshold.monthlyCents, planCap ? toCents(planCap) : Infinity);
  const spent = await toppedUpCents(tx, subject, await billingNow(locked));
  if (spent + threshold.purchaseCents <= cap)
    await createPurchase(locked, { partnerId, plan }, amount);
}

/** A top-up that is off has null for each amount. */
async function requireThresholdUnchanged(tx: Transaction, subject: Subject, expected?: object) {
  const row = await tx.threshold.findFirst({ where: subject });
  requireUnchanged("the automatic top-up", expected, {
    minimumAmountInCents: row?.minimumCents ?? null,
    purchaseAmountInCents: row?.purchaseCents ?? null,
    maximumAmountPerPeriodInCents: row?.monthlyCents ?? null,
  });
}

const cents = z.int("Give whole cents.").min(0, "Give 0 or more.").max(2e9, "That is too much.");

export const setThresholdInput = z.object({
  ...accountInput,
  ...expectedInput,
  billingPlanId: z.string().optional(),
  minimumAmountInCents: cents,
  purchaseAmountInCents: cents,
  maximumAmountPerPeriodInCents: cents,
  metadata: z.string().max(100_000).default("{}"),
});

export async function setThreshold(ctx: Context, raw: unknown): Promise<void> {
  const input = parseInput(setThresholdInput, raw);
  const { id, teamId, integration } = await requireInstallation(ctx, input, "integration:install");
  const amounts = {
    minimumCents: input.minimumAmountInCents,
    purchaseCents: input.purchaseAmountInCents,
    monthlyCents: input.maximumAmountPerPeriodInCents,
  };
  await changeInstallation(ctx, id, async (locked) => {
    const { tx } = locked;
    requireActive(locked.installation);
    const { partnerId, plan } = await requirePrepaid(locked, input.resource);
    if (input.billingPlanId && input.billingPlanId !== plan.id)
      throw fieldError("bad_request", "billingPlanId", `The plan in force is "${plan.id}".`);
    requireAmount(plan, fromCents(amounts.purchaseCents).toFixed(2), "purchaseAmountInCents");
    const refuseLimit = (message: string) =>
      fieldError("bad_request", "maximumAmountPerPeriodInCents", message);
    if (amounts.monthlyCents < amounts.purchaseCents)
      throw refuseLimit("The monthly limit must cover at least one purchase.");
    const cap = plan.maximumAmountAutoPurchasePerPeriod;
    if (cap && amounts.monthlyCents > toCents(cap))
      throw refuseLimit(`The plan allows at most ${formatMoney(cap)} of top-ups a month.`);

    const subject = { installationId: id, partnerId };
    await requireThresholdUnchanged(tx, subject, input.expected);
    const repeated = await tx.threshold.count({ where: { ...subject, ...amounts } });
    const fields = { ...amounts, planId: plan.id, metadata: input.metadata };
    await tx.threshold.upsert({
      where: { installationId_partnerId: subject },
      create: { ...subject, ...fields },
      update: fields,
    });
    if (repeated) return;
    const details = { slug: integration.slug, ...amounts };
    await audit(tx, ctx, { action: "credit.set-top-up", teamId, details });
    await topUpIfLow(locked, partnerId);
  });
}

export const removeThresholdInput = z.object({ ...accountInput, ...expectedInput });

export async function removeThreshold(ctx: Context, raw: unknown): Promise<void> {
  const input = parseInput(removeThresholdInput, raw);
  const { id, teamId, integration } = await requireInstallation(ctx, input, "integration:install");
  await changeInstallation(ctx, id, async (locked) => {
    const { partnerId } = await requirePrepaid(locked, input.resource);
    const subject = { installationId: id, partnerId };
    await requireThresholdUnchanged(locked.tx, subject, input.expected);
    await locked.tx.threshold.deleteMany({ where: subject });
    const details = { slug: integration.slug };
    await audit(locked.tx, ctx, { action: "credit.end-top-up", teamId, details });
  });
}

export const setThresholdsInput = z.object({
  ...installationInput,
  thresholds: z
    .array(
      setThresholdInput
        .omit({ team: true, installation: true, resource: true })
        .extend({ resourceId: z.string().optional() }),
    )
    .max(100),
});

/** Vercel's batch call, whose `resourceId` is the provider's. It stops at the first threshold that is refused. */
export async function setThresholds(ctx: Context, raw: unknown): Promise<void> {
  const { thresholds, ...input } = parseInput(setThresholdsInput, raw);
  const { id } = await requireInstallation(ctx, input, "integration:install");
  for (const { resourceId, ...threshold } of thresholds) {
    const resource = resourceId ? await requirePartnerResource(ctx.db, id, resourceId) : undefined;
    await setThreshold(ctx, { ...input, ...threshold, resource: resource?.id });
  }
}

/** What a provider reports for display: billing data, and prepaid balances. */

import { z } from "zod";
import { parseInput } from "@/lib/control/base/parse-input";
import { fieldError } from "@/lib/protocol/errors";
import { storeBalances } from "../billing/balances";
import { topUpIfLow } from "../billing/top-up";
import {
  discountsSchema,
  isWithin,
  itemsSchema,
  partnerIdOf,
  periodSchema,
  usageSchema,
} from "../contract/billing";
import { balancesSchema, time } from "../contract/objects";
import { awaitResources, changeOwn, type ProviderContext } from "./context";

const DAY_MS = 86_400_000;

export const submitBillingDataInput = z.object({
  timestamp: time,
  eod: time,
  period: periodSchema,
  billing: z.preprocess(
    (billing) => (Array.isArray(billing) ? { items: billing } : billing),
    z.object({ items: itemsSchema, discounts: discountsSchema }),
  ),
  usage: usageSchema,
});

export async function submitBillingData(ctx: ProviderContext, raw: unknown): Promise<void> {
  const { timestamp, eod, period, billing, usage } = parseInput(submitBillingDataInput, raw);
  if (!isWithin(eod, period))
    throw fieldError(
      "bad_request",
      "eod",
      "`eod` must lie between `period.start` and `period.end`.",
    );
  // By the real clock, so that a provider which knows nothing of the test clock is not refused.
  if (Date.parse(eod) < Date.now() - DAY_MS)
    throw fieldError("bad_request", "eod", "`eod` may be at most 24 hours in the past.");

  const key = { installationId: ctx.installation.id, day: eod.slice(0, 10) };
  const fields = { timestamp, periodStart: period.start, periodEnd: period.end, ...billing, usage };
  await changeOwn(ctx, async ({ tx }) => {
    if (await tx.usageDay.count({ where: { ...key, timestamp: { gt: timestamp } } })) {
      ctx.warnings.push(`A newer report for ${key.day} is on record, so this one is ignored.`);
      return;
    }
    await tx.usageDay.upsert({
      where: { installationId_day: key },
      create: { ...key, ...fields },
      update: fields,
    });
  });
}

/** A newer balance may set off a top-up, whose credit a job then sends. */
export async function submitBalances(ctx: ProviderContext, raw: unknown): Promise<void> {
  const report = parseInput(balancesSchema, raw);
  await awaitResources(
    ctx,
    report.balances.map((balance) => partnerIdOf(balance, ctx.installation.id)),
  );
  await changeOwn(ctx, async (locked) => {
    const { newer, unknown } = await storeBalances(locked, report);
    ctx.warnings.push(
      ...unknown.map((id) => `There is no resource "${id}", so its balance is ignored.`),
    );
    for (const partnerId of newer) await topUpIfLow(locked, partnerId);
  });
}

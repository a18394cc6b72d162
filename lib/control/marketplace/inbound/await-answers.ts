/**
 * A provider may speak of a new resource or plan the moment it has answered Selvedge's call, before that answer
 * is on record. Its call then waits briefly, where it would otherwise be refused by a few milliseconds.
 */
import { setTimeout as sleep } from "node:timers/promises";
import type { Services } from "@/lib/control/base/context";
import type { Installation } from "@/lib/control/base/db/generated/client";
import { isUnderWay } from "../client/attempt";
import { type Item, partnerIdOf } from "../contract/billing";

const WAIT_MS = 2000;
const POLL_MS = 25;

type Caller = Services & { installation: Installation };

/** Returns false if a call is still under way, as when the provider is calling back before it has answered. */
async function awaitAnswers(ctx: Caller, isOnRecord: () => Promise<boolean>): Promise<boolean> {
  for (const deadline = Date.now() + WAIT_MS; Date.now() < deadline; await sleep(POLL_MS)) {
    if (!(await isUnderWay(ctx, ctx.installation)) || (await isOnRecord())) return true;
  }
  return false;
}

export function awaitResources(ctx: Caller, partnerIds: string[]): Promise<boolean> {
  const wanted = [...new Set(partnerIds.filter(Boolean))];
  const where = { installationId: ctx.installation.id, partnerId: { in: wanted } };
  return awaitAnswers(ctx, async () => (await ctx.db.resource.count({ where })) === wanted.length);
}

export function awaitPlans(ctx: Caller, items: Item[]): Promise<boolean> {
  const installationId = ctx.installation.id;
  return awaitAnswers(ctx, async () => {
    const spans = await ctx.db.planSpan.findMany({ where: { installationId } });
    return items.every((item) => {
      const partnerId = partnerIdOf(item, installationId);
      const own = spans.filter((span) => !partnerId || span.partnerId === partnerId);
      const shared = spans.filter((span) => !span.partnerId);
      return (
        own.length > 0 && [...own, ...shared].some(({ planId }) => planId === item.billingPlanId)
      );
    });
  });
}

import { setTimeout as sleep } from "node:timers/promises";
import { z } from "zod";
import type { Services } from "@/lib/control/base/context";
import type { Resource } from "@/lib/control/base/db/generated/client";
import { SelvedgeError } from "@/lib/protocol/errors";
import { isUnderWay } from "../client/attempt";
import { type Item, partnerIdOf } from "../contract/billing";
import { identifier } from "../contract/objects";
import { FINALIZED } from "../identity/installation-tokens";
import { changeInstallation, type Installed, type Locked } from "../model/installation";
import { requirePartnerResource } from "../model/resource";

/** The first argument of an operation that a provider calls with an installation's token. */
export interface ProviderContext extends Services {
  installation: Installed;
  /** Faults that were tolerated, for the call log. */
  warnings: string[];
}

/** Spread into an operation's schema: the provider's own id for a resource. */
export const partnerInput = { resource: identifier };
export const partnerResourceInput = z.object(partnerInput);

/** Runs `work` under the installation's lock, unless it has been finalized since its token was read. */
export function changeOwn<Value>(ctx: ProviderContext, work: (locked: Locked) => Promise<Value>) {
  return changeInstallation(ctx, ctx.installation.id, (locked) => {
    if (locked.installation.state === "removed") throw new SelvedgeError("unauthorized", FINALIZED);
    return work(locked);
  });
}

export async function readOwnResource(ctx: ProviderContext, partnerId: string): Promise<Resource> {
  await awaitResources(ctx, [partnerId]);
  return requirePartnerResource(ctx.db, ctx.installation.id, partnerId);
}

export async function changeOwnResource<Value>(
  ctx: ProviderContext,
  partnerId: string,
  work: (locked: Locked, resource: Resource) => Promise<Value>,
): Promise<Value> {
  await awaitResources(ctx, [partnerId]);
  return changeOwn(ctx, async (locked) =>
    work(locked, await requirePartnerResource(locked.tx, ctx.installation.id, partnerId)),
  );
}

const WAIT_MS = 2000;
const POLL_MS = 25;

/**
 * Waits briefly for a provider's answer to be stored. A provider may call back about a new resource or plan
 * the moment it has answered, and would otherwise be refused by a few milliseconds.
 * Returns false if the call is still under way, as when the provider calls back before it has answered.
 */
async function awaitAnswers(
  ctx: ProviderContext,
  isOnRecord: () => Promise<boolean>,
): Promise<boolean> {
  for (const deadline = Date.now() + WAIT_MS; Date.now() < deadline; await sleep(POLL_MS)) {
    if (!(await isUnderWay(ctx, ctx.installation)) || (await isOnRecord())) return true;
  }
  return false;
}

export function awaitResources(ctx: ProviderContext, partnerIds: string[]): Promise<boolean> {
  const wanted = [...new Set(partnerIds.filter(Boolean))];
  const where = { installationId: ctx.installation.id, partnerId: { in: wanted } };
  return awaitAnswers(ctx, async () => (await ctx.db.resource.count({ where })) === wanted.length);
}

export function awaitPlans(ctx: ProviderContext, items: Item[]): Promise<boolean> {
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

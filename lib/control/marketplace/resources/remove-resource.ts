import { z } from "zod";
import { audit } from "@/lib/control/base/audit";
import type { Context } from "@/lib/control/base/context";
import type { Resource } from "@/lib/control/base/db/generated/client";
import { expectedInput } from "@/lib/control/base/expected";
import { parseInput } from "@/lib/control/base/parse-input";
import { cancelUnpaidPurchases } from "../billing/refund";
import { attempt } from "../client/attempt";
import { wasForgotten } from "../client/call-provider";
import { CALLS } from "../client/calls";
import { asUser } from "../identity/tokens";
import { changeInstallation, type Locked } from "../model/installation";
import { endPlanSpan } from "../model/plans";
import { requireResource, rereadUnchanged, resourceInput } from "../model/resource";
import { disconnect } from "./connections";

/** Ends a resource's connections, unpaid purchases, plan and balance. Its history of plans stays. */
export async function releaseResource(locked: Locked, resource: Resource): Promise<void> {
  const { tx, services } = locked;
  const { id, installationId, partnerId } = resource;
  await disconnect(locked, id);
  await cancelUnpaidPurchases(locked, partnerId);
  await endPlanSpan(tx, services, resource);
  await tx.balance.deleteMany({ where: { installationId, partnerId } });
}

export async function forgetResource(locked: Locked, resource: Resource): Promise<void> {
  await releaseResource(locked, resource);
  await locked.tx.resource.delete({ where: { id: resource.id } });
}

export const removeResourceInput = z.object({
  ...resourceInput,
  ...expectedInput,
  /** Goes ahead although the provider fails or refuses. */
  force: z.boolean().default(false),
});

/** Deletes it at the provider, unless it is only linked, and disconnects its projects. */
export async function removeResource(ctx: Context, raw: unknown): Promise<{ id: string }> {
  const input = parseInput(removeResourceInput, raw);
  const resource = await requireResource(ctx, input, "integration:install");
  const { id, name, installation, installationId } = resource;
  return attempt(ctx, `${installationId}:${id}`, async (ask) => {
    await rereadUnchanged(ctx.db, resource, input.expected);
    if (resource.ownership !== "linked") {
      const call = CALLS.deleteResource(installationId, resource.partnerId);
      const result = await ask(await asUser(ctx, installation), call);
      if (!result.ok && !wasForgotten(result) && !input.force) throw result.error;
    }
    return changeInstallation(ctx, installationId, async (locked) => {
      // The provider may have removed it here while it answered.
      if (await locked.tx.resource.count({ where: { id, installationId } }))
        await forgetResource(locked, resource);
      const entry = { teamId: installation.teamId, details: { name } };
      await audit(locked.tx, ctx, { action: "resource.remove", ...entry });
      return { id };
    });
  });
}

import { setTimeout as sleep } from "node:timers/promises";
import type { Services } from "@/lib/core/context";
import type { Resource } from "@/lib/db/generated/client";
import { SelvedgeError } from "@/lib/protocol/errors";
import { isUnderWay, provisioningSubject } from "../client/attempt";
import { identifier } from "../contract/objects";
import { FINALIZED } from "../identity/installation-tokens";
import type { Installed } from "../installations/access";
import { changeInstallation, type Locked } from "../installations/change-installation";
import { requirePartnerResource } from "../resources/access";

const ARRIVAL_WAIT_MS = 2000;
const ARRIVAL_POLL_MS = 25;

/** The first argument of an operation that a provider calls with an installation's token. */
export interface ProviderContext extends Services {
  installation: Installed;
  /** What was odd and let pass. It goes into the call log. */
  warnings: string[];
}

/** Spread into an operation's schema: the provider's own id for a resource. */
export const partnerInput = { resource: identifier };

/** Under the installation's lock, where it may turn out to have been finalized since its token was read. */
export function changeOwn<Value>(ctx: ProviderContext, work: (locked: Locked) => Promise<Value>) {
  return changeInstallation(ctx, ctx.installation.id, (locked) => {
    if (locked.installation.state === "removed") throw new SelvedgeError("unauthorized", FINALIZED);
    return work(locked);
  });
}

/**
 * A provider may speak of a new resource the moment it has answered, before the answer is on record, so this
 * waits for that. Returns false if the resource is still being made, as when the provider has not answered yet.
 */
export async function awaitArrival(ctx: ProviderContext, partnerIds: string[]): Promise<boolean> {
  const installationId = ctx.installation.id;
  const wanted = [...new Set(partnerIds.filter(Boolean))];
  const where = { installationId, partnerId: { in: wanted } };
  for (const deadline = Date.now() + ARRIVAL_WAIT_MS; Date.now() < deadline; ) {
    if (!(await isUnderWay(ctx, provisioningSubject(installationId, "")))) return true;
    if ((await ctx.db.resource.count({ where })) === wanted.length) return true;
    await sleep(ARRIVAL_POLL_MS);
  }
  return false;
}

export async function readOwnResource(ctx: ProviderContext, partnerId: string): Promise<Resource> {
  await awaitArrival(ctx, [partnerId]);
  return requirePartnerResource(ctx.db, ctx.installation.id, partnerId);
}

export async function changeOwnResource<Value>(
  ctx: ProviderContext,
  partnerId: string,
  work: (locked: Locked, resource: Resource) => Promise<Value>,
): Promise<Value> {
  await awaitArrival(ctx, [partnerId]);
  return changeOwn(ctx, async (locked) =>
    work(locked, await requirePartnerResource(locked.tx, ctx.installation.id, partnerId)),
  );
}

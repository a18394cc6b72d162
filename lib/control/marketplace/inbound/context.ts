import type { Services } from "@/lib/control/base/context";
import type { Resource } from "@/lib/control/base/db/generated/client";
import { SelvedgeError } from "@/lib/protocol/errors";
import { identifier } from "../contract/objects";
import { FINALIZED } from "../identity/installation-tokens";
import { changeInstallation, type Locked } from "../model/change-installation";
import type { Installed } from "../model/installation-access";
import { requirePartnerResource } from "../model/resource-access";
import { awaitResources } from "./await-answers";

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

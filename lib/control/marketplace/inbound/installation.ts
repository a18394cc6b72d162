import { z } from "zod";
import { publicAddress } from "@/lib/control/accounts/auth/address-claims";
import { parseInput } from "@/lib/control/base/parse-input";
import { SelvedgeError } from "@/lib/protocol/errors";
import { identifier, installationSchema, optional, statusSchema } from "../contract/objects";
import { providerRole, pseudonym } from "../identity/tokens";
import { accountInfo } from "../installations/install";
import { storeInstallation } from "../model/installation";
import { requirePartnerResource } from "../model/resource";
import { awaitResources, changeOwn, type ProviderContext } from "./context";

export async function readInstallation({ installation }: ProviderContext) {
  return { id: installation.id, notification: installation.notification ?? undefined };
}

export const reportInstallationInput = installationSchema.extend({
  status: optional(statusSchema),
  externalId: optional(identifier),
});

export async function reportInstallation(ctx: ProviderContext, raw: unknown): Promise<void> {
  const report = parseInput(reportInstallationInput, raw);
  if (report.billingPlan && !ctx.installation.integration.installationBilling)
    ctx.warnings.push("`billingPlan` is ignored, since the integration bills by resource.");
  await changeOwn(ctx, (locked) => storeInstallation(locked, report));
}

export function readAccount(ctx: ProviderContext) {
  return accountInfo(ctx, ctx.installation);
}

export const readMemberInput = z.object({ member: identifier });

export async function readMember({ db, installation }: ProviderContext, raw: unknown) {
  const { member: id } = parseInput(readMemberInput, raw);
  const { teamId, integrationId } = installation;
  const members = await db.member.findMany({ where: { teamId }, include: { user: true } });
  const member = members.find(({ userId }) => pseudonym(integrationId, userId) === id);
  if (!member) throw new SelvedgeError("not_found", `The team has no member "${id}".`);
  const { role, user } = member;
  return {
    id,
    role: providerRole(role),
    globalUserId: user.id,
    userEmail: await publicAddress(db, user),
  };
}

export const reportEventInput = z.object({
  event: z.discriminatedUnion("type", [
    z.object({
      type: z.literal("resource.updated"),
      resourceId: identifier,
      productId: optional(identifier),
    }),
    z.object({ type: z.literal("installation.updated"), billingPlanId: optional(identifier) }),
  ]),
});

/** Has a job read the resource or the installation from the provider. */
export async function reportEvent(ctx: ProviderContext, raw: unknown): Promise<void> {
  const { event } = parseInput(reportEventInput, raw);
  if (event.type === "resource.updated" && !(await awaitResources(ctx, [event.resourceId]))) {
    ctx.warnings.push("The event is ignored, since the resource is still being provisioned.");
    return;
  }
  await changeOwn(ctx, async ({ tx, installation }) => {
    const data = { refreshAt: new Date() };
    if (event.type === "installation.updated") {
      await tx.installation.update({ where: { id: installation.id }, data });
    } else {
      const { id } = await requirePartnerResource(tx, installation.id, event.resourceId);
      await tx.resource.update({ where: { id }, data });
    }
  });
}

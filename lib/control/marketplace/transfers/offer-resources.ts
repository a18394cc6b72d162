import { z } from "zod";
import { audit } from "@/lib/control/base/audit";
import type { Context } from "@/lib/control/base/context";
import { hashSecret, newSecret } from "@/lib/control/base/ids";
import { parseInput } from "@/lib/control/base/parse-input";
import { fieldError } from "@/lib/protocol/errors";
import { callProvider } from "../client/call-provider";
import { CALLS } from "../client/calls";
import { LINKS } from "../contract/links";
import { asSystem } from "../identity/tokens";
import {
  changeInstallation,
  getInstallationInput,
  installationInput,
  requireActive,
  requireInstallation,
} from "../model/installation";
import { getResourceInput, requireResource } from "../model/resource";

export const offerResourcesInput = z.object({
  ...installationInput,
  /** Ids or names. */
  resources: z.array(z.string()).min(1, "Choose at least one resource.").max(100),
  hours: z
    .int()
    .min(1)
    .max(30 * 24)
    .default(24),
});

export interface Offer {
  code: string;
  url: string;
  expiresAt: number;
}

/** Offers resources to whichever team presents the code, which is shown this once. */
export async function offerResources(ctx: Context, raw: unknown): Promise<Offer> {
  const input = parseInput(offerResourcesInput, raw);
  const installation = requireActive(await requireInstallation(ctx, input, "integration:install"));
  const { id: installationId, teamId } = installation;
  const held = await ctx.db.resource.findMany({ where: { installationId } });
  const resources = [
    ...new Set(
      input.resources.map((named) => {
        const resource = held.find(({ id, name }) => id === named || name === named);
        if (resource) return resource;
        throw fieldError("not_found", "resources", `This installation has no resource "${named}".`);
      }),
    ),
  ];
  const expiresAt = Date.now() + input.hours * 3_600_000;
  const body = { resourceIds: resources.map(({ partnerId }) => partnerId), expiresAt };
  const { providerClaimId } = await callProvider(
    ctx,
    asSystem(installation),
    CALLS.createTransfer(installationId, body),
  );

  const code = newSecret();
  await changeInstallation(ctx, installationId, async ({ tx }) => {
    await tx.transfer.create({
      data: {
        codeHash: hashSecret(code),
        installationId,
        providerClaimId,
        resourceIds: resources.map(({ id }) => id),
        expiresAt: new Date(expiresAt),
      },
    });
    const details = { names: resources.map(({ name }) => name) };
    await audit(tx, ctx, { action: "resource.offer", teamId, details });
  });
  return { code, url: ctx.settings.url + LINKS.offer(code), expiresAt };
}

/** Ends every offer of the installation's resources that no team has begun to accept. */
export async function withdrawOffers(ctx: Context, raw: unknown): Promise<{ count: number }> {
  const input = parseInput(getInstallationInput, raw);
  const {
    id: installationId,
    teamId,
    integration,
  } = await requireInstallation(ctx, input, "integration:install");
  return changeInstallation(ctx, installationId, async ({ tx }) => {
    const { count } = await tx.transfer.deleteMany({ where: { installationId, targetId: null } });
    const details = { slug: integration.slug, count };
    if (count > 0) await audit(tx, ctx, { action: "resource.withdraw-offers", teamId, details });
    return { count };
  });
}

/** Whether the resource is in an offer that has not expired. */
export async function isOffered(ctx: Context, raw: unknown): Promise<boolean> {
  const { id, installationId } = await requireResource(
    ctx,
    parseInput(getResourceInput, raw),
    "team:read",
  );
  const where = { installationId, resourceIds: { has: id }, expiresAt: { gt: new Date() } };
  return (await ctx.db.transfer.count({ where })) > 0;
}

import { z } from "zod";
import { audit } from "@/lib/control/base/audit";
import type { Context } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import { expectedInput, requireUnchanged } from "@/lib/control/base/expected";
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

/** The offers of an installation that have not expired. */
async function openOffers(tx: Transaction, installationId: string) {
  const offers = await tx.transfer.findMany({
    where: { installationId, expiresAt: { gt: new Date() } },
    orderBy: [{ expiresAt: "asc" }, { codeHash: "asc" }],
  });
  const resources = await tx.resource.findMany({
    where: { id: { in: offers.flatMap(({ resourceIds }) => resourceIds) }, installationId },
    select: { id: true, name: true },
    orderBy: { name: "asc" },
  });
  return {
    offers: offers.map(({ resourceIds, expiresAt }) => ({
      resources: resources.filter(({ id }) => resourceIds.includes(id)),
      expiresAt: expiresAt.getTime(),
    })),
  };
}
export type OpenOffers = Awaited<ReturnType<typeof openOffers>>;

export async function listOffers(ctx: Context, raw: unknown): Promise<OpenOffers> {
  const { id } = await requireInstallation(ctx, parseInput(getInstallationInput, raw), "team:read");
  return openOffers(ctx.db, id);
}

export const withdrawOffersInput = z.object({ ...installationInput, ...expectedInput });

/** Ends every offer of the installation's resources that no team has begun to accept. */
export async function withdrawOffers(ctx: Context, raw: unknown): Promise<{ count: number }> {
  const input = parseInput(withdrawOffersInput, raw);
  const {
    id: installationId,
    teamId,
    integration,
  } = await requireInstallation(ctx, input, "integration:install");
  return changeInstallation(ctx, installationId, async ({ tx }) => {
    requireUnchanged("the transfer links", input.expected, await openOffers(tx, installationId));
    const { count } = await tx.transfer.deleteMany({ where: { installationId, targetId: null } });
    const details = { slug: integration.slug, count };
    if (count > 0) await audit(tx, ctx, { action: "resource.withdraw-offers", teamId, details });
    return { count };
  });
}

import { z } from "zod";
import { callerTeams, requireTeam, teamInput } from "@/lib/control/accounts/teams/access";
import { can } from "@/lib/control/accounts/teams/permissions";
import type { Context } from "@/lib/control/base/context";
import { hashSecret } from "@/lib/control/base/ids";
import { parseInput } from "@/lib/control/base/parse-input";
import { SelvedgeError } from "@/lib/protocol/errors";
import { callProvider } from "../client/call-provider";
import { CALLS } from "../client/calls";
import { LINKS } from "../contract/links";
import type { Plan } from "../contract/objects";
import { asSystem } from "../identity/tokens";
import { WITH_INTEGRATION } from "../model/installation-access";
import { toListing } from "../model/integration";

export const offerInput = z.object({ ...teamInput, code: z.string().min(1) });

/** An offer that a team has begun to accept does not expire, since the provider may have acted on it. */
async function requireOffer({ db }: Context, code: string) {
  const offer = await db.transfer.findUnique({
    where: { codeHash: hashSecret(code) },
    include: { installation: { include: WITH_INTEGRATION } },
  });
  if (!offer || (offer.expiresAt.getTime() <= Date.now() && !offer.targetId))
    throw new SelvedgeError(
      "not_found",
      "This offer has expired, or has been accepted or withdrawn.",
    );
  const resources = await db.resource.findMany({
    where: { id: { in: offer.resourceIds }, installationId: offer.installationId },
    include: { product: true },
    orderBy: { name: "asc" },
  });
  if (resources.length < offer.resourceIds.length)
    throw new SelvedgeError(
      "conflict",
      "A resource in this offer has since been removed or moved.",
    );
  return { offer, resources };
}

/** The offer, and the installation of the caller's team that would take it. */
export async function requireClaim(ctx: Context, input: z.infer<typeof offerInput>) {
  const team = await requireTeam(ctx, input, "integration:install");
  const { offer, resources } = await requireOffer(ctx, input.code);
  const { teamId, integrationId } = offer.installation;
  if (teamId === team.id)
    throw new SelvedgeError("conflict", "This team made the offer. Open it as another team.");
  const target = await ctx.db.installation.findFirst({
    where: { teamId: team.id, integrationId, state: "active" },
    include: WITH_INTEGRATION,
  });
  if (offer.targetId && offer.targetId !== target?.id)
    throw new SelvedgeError("conflict", "Another team is accepting this offer.");
  return { offer, resources, target };
}
export type Claim = Awaited<ReturnType<typeof requireClaim>>;

/** Asks the provider whether the team may have the resources, and on which plan if not their own. */
export async function verifyClaim(ctx: Context, { offer, target }: Claim): Promise<Plan | null> {
  if (!target) return null;
  if (offer.targetId) return offer.billingPlan as Plan | null;
  const call = CALLS.verifyTransfer(target.id, offer.providerClaimId);
  return (await callProvider(ctx, asSystem(target), call)).newBillingPlan ?? null;
}

/** What a team would get. It must install the integration before it can accept. */
export async function readOffer(ctx: Context, raw: unknown) {
  const claim = await requireClaim(ctx, parseInput(offerInput, raw));
  const { offer, resources, target } = claim;
  const newPlan = await verifyClaim(ctx, claim);
  return {
    integration: toListing(offer.installation.integration),
    fromTeam: offer.installation.team.name,
    installationId: target?.id ?? null,
    expiresAt: offer.expiresAt.getTime(),
    resources: resources.map(({ id, name, product, billingPlan }) => ({
      id,
      name,
      productName: product.name,
      billingPlan: newPlan ?? (billingPlan as Plan | null),
    })),
  };
}
export type OfferDetail = Awaited<ReturnType<typeof readOffer>>;

/** The offer's page in the first of the visitor's teams that could take it. */
export async function followClaimLink(ctx: Context, raw: unknown): Promise<{ url: string }> {
  const { code } = parseInput(offerInput, raw);
  const { teamId } = (await requireOffer(ctx, code)).offer.installation;
  const team = (await callerTeams(ctx)).find(
    ({ id, role }) => id !== teamId && can(role, "integration:install"),
  );
  if (team) return { url: LINKS.claim(team.slug, code) };
  throw new SelvedgeError(
    "forbidden",
    "Accepting takes an Owner or Member of a team other than the one that made the offer.",
  );
}

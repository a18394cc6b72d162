/** The receiving side of a transfer: reading an offer, and accepting it. */

import { z } from "zod";
import { callerTeams, requireTeam, teamInput } from "@/lib/control/accounts/teams/access";
import { can } from "@/lib/control/accounts/teams/permissions";
import { audit } from "@/lib/control/base/audit";
import type { Context } from "@/lib/control/base/context";
import { hashSecret } from "@/lib/control/base/ids";
import { parseInput } from "@/lib/control/base/parse-input";
import { SelvedgeError } from "@/lib/protocol/errors";
import { type Ask, attempt, transferSubject } from "../client/attempt";
import { callProvider, exchange, wasRefused } from "../client/call-provider";
import { CALLS } from "../client/calls";
import { LINKS } from "../contract/links";
import type { Plan } from "../contract/objects";
import { asSystem } from "../identity/tokens";
import {
  changeInstallation,
  type Installed,
  lockInstallation,
  requireActive,
  WITH_INSTALLATION,
  WITH_INTEGRATION,
} from "../model/installation";
import { jsonColumn, toListing } from "../model/integration";
import { loadResource, type Resource, requireFreeName, storeResource } from "../model/resource";
import { releaseResource } from "../resources/remove-resource";

export const offerInput = z.object({ ...teamInput, code: z.string().min(1) });

/** An offer that a team has begun to accept does not expire, since the provider may have acted on it. */
async function requireOffer({ db }: Context, code: string) {
  const offer = await db.transfer.findUnique({
    where: { codeHash: hashSecret(code) },
    include: WITH_INSTALLATION,
  });
  if (!offer || (offer.expiresAt.getTime() <= Date.now() && !offer.targetId))
    throw new SelvedgeError(
      "not_found",
      "This offer has expired, or has been accepted or withdrawn. Ask its sender for a new link.",
    );
  const resources = await db.resource.findMany({
    where: { id: { in: offer.resourceIds }, installationId: offer.installationId },
    include: { product: true },
    orderBy: { name: "asc" },
  });
  if (resources.length < offer.resourceIds.length)
    throw new SelvedgeError(
      "conflict",
      "A resource in this offer has since been removed or moved. Ask its sender for a new link.",
    );
  return { offer, resources };
}

/** The offer, and the installation of the caller's team that would take it. */
async function requireClaim(ctx: Context, input: z.infer<typeof offerInput>) {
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
type Claim = Awaited<ReturnType<typeof requireClaim>>;
/** A claim by a team that has installed the integration, with the plan that the provider named, if any. */
type Verified = Claim & { target: Installed; plan: Plan | null };

/** Asks the provider whether the team may have the resources, and on which plan if not their own. */
async function verifyClaim(ctx: Context, { offer, target }: Claim): Promise<Plan | null> {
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
    "Accepting takes an Owner or Member of a team other than the one that made the offer. Pass the link on to one, or make a team and open it again.",
  );
}

async function requireRoom(
  { db }: Context,
  { resources }: Claim,
  target: Installed,
): Promise<void> {
  for (const { name, partnerId } of resources) {
    await requireFreeName(db, target.teamId, name);
    if (await db.resource.count({ where: { installationId: target.id, partnerId } }))
      throw new SelvedgeError("conflict", `This team has a resource with the same id as ${name}.`);
  }
}

/** Records the target team before the call, so that if the answer is lost only that team can retry. */
async function askProvider(ctx: Context, ask: Ask, { offer, resources, target, plan }: Verified) {
  const mark = (targetId: string | null) =>
    ctx.db.transfer.updateMany({
      where: { codeHash: offer.codeHash },
      data: { targetId, billingPlan: jsonColumn(plan) },
    });
  if ((await mark(target.id)).count === 0)
    throw new SelvedgeError("not_found", "This offer has been withdrawn.");
  const result = await ask(
    asSystem(target),
    CALLS.acceptTransfer(target.id, offer.providerClaimId),
  );
  if (result.ok) return;
  if (wasRefused(result)) {
    // An accept succeeds once, so the refusal of a retry may mean that the first try worked.
    const probe = CALLS.getResource(target.id, resources[0]?.partnerId ?? "");
    if (offer.targetId && (await exchange(ctx, asSystem(target), probe)).ok) return;
    await mark(null);
  }
  throw result.error;
}

function move(ctx: Context, { offer, resources, target, plan }: Verified) {
  const { installation: source } = offer;
  // Lock in the order of ids, or two teams that hand each other resources could deadlock.
  const firstId = [source.id, target.id].sort()[0] ?? source.id;
  return changeInstallation(ctx, firstId, async (locked) => {
    const { tx } = locked;
    const from = { ...locked, installation: await lockInstallation(tx, source.id) };
    const to = { ...locked, installation: requireActive(await lockInstallation(tx, target.id)) };
    const ids = resources.map(({ id }) => id);
    const moved: Resource[] = [];
    for (const resource of await tx.resource.findMany({
      where: { id: { in: ids }, installationId: source.id },
    })) {
      const { id, partnerId } = resource;
      await tx.balance.updateMany({
        where: { installationId: source.id, partnerId },
        data: { installationId: target.id },
      });
      await releaseResource(from, resource);
      await tx.resource.update({ where: { id }, data: { installationId: target.id } });
      await storeResource(to, id, { billingPlan: plan ?? undefined });
      moved.push(await loadResource(tx, id));
    }
    await tx.transfer.deleteMany({
      where: { installationId: source.id, resourceIds: { hasSome: ids } },
    });
    const details = {
      names: moved.map(({ name }) => name),
      from: source.team.name,
      to: target.team.name,
    };
    for (const { teamId } of [source, target])
      await audit(tx, ctx, { action: "resource.transfer", teamId, details });
    return { resources: moved };
  });
}

/** Moves the offered resources to the caller's team. The other team's projects lose their secrets. */
export async function acceptOffer(ctx: Context, raw: unknown): Promise<{ resources: Resource[] }> {
  const input = parseInput(offerInput, raw);
  await requireClaim(ctx, input);
  return attempt(ctx, transferSubject(hashSecret(input.code)), async (ask) => {
    // Read again under the lease, which keeps other teams out.
    const claim = await requireClaim(ctx, input);
    const { offer, target } = claim;
    if (!target)
      throw new SelvedgeError("conflict", `Install ${offer.installation.integration.name} first.`);
    await requireRoom(ctx, claim, target);
    const verified = { ...claim, target, plan: await verifyClaim(ctx, claim) };
    await askProvider(ctx, ask, verified);
    return move(ctx, verified);
  });
}

import { audit } from "@/lib/control/base/audit";
import type { Context } from "@/lib/control/base/context";
import { hashSecret } from "@/lib/control/base/ids";
import { parseInput } from "@/lib/control/base/parse-input";
import { SelvedgeError } from "@/lib/protocol/errors";
import { type Ask, attempt, transferSubject } from "../client/attempt";
import { exchange, wasRefused } from "../client/call-provider";
import { CALLS } from "../client/calls";
import type { Plan } from "../contract/objects";
import { asSystem } from "../identity/tokens";
import { changeInstallation } from "../model/change-installation";
import { type Installed, lockInstallation, requireActive } from "../model/installation-access";
import { jsonColumn } from "../model/json-column";
import { loadResource, type Resource } from "../model/resource";
import { requireFreeName } from "../model/resource-access";
import { releaseResource } from "../resources/remove-resource";
import { storeResource } from "../resources/store-resource";
import { type Claim, offerInput, requireClaim, verifyClaim } from "./read-offer";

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

/** Notes the target first, so that if the answer is lost only that team can finish what it began. */
async function askProvider(
  ctx: Context,
  ask: Ask,
  { offer, resources }: Claim,
  target: Installed,
  plan: Plan | null,
) {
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

function move(ctx: Context, { offer, resources }: Claim, target: Installed, plan: Plan | null) {
  const { installation: source } = offer;
  // In one order for everyone, since two teams may be handing each other resources.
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
    // Read again, now that no other team can be at it.
    const claim = await requireClaim(ctx, input);
    const { offer, target } = claim;
    if (!target)
      throw new SelvedgeError("conflict", `Install ${offer.installation.integration.name} first.`);
    await requireRoom(ctx, claim, target);
    const plan = await verifyClaim(ctx, claim);
    await askProvider(ctx, ask, claim, target, plan);
    return move(ctx, claim, target, plan);
  });
}

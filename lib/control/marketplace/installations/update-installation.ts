import { z } from "zod";
import { audit } from "@/lib/control/base/audit";
import type { Context, Services } from "@/lib/control/base/context";
import { expectedInput } from "@/lib/control/base/expected";
import { parseInput } from "@/lib/control/base/parse-input";
import { SelvedgeError } from "@/lib/protocol/errors";
import { attempt } from "../client/attempt";
import { answerOf, callProvider } from "../client/call-provider";
import { CALLS } from "../client/calls";
import { identifier, type Plan } from "../contract/objects";
import { asSystem, asUser } from "../identity/tokens";
import {
  changeInstallation,
  getInstallationInput,
  type Installation,
  type Installed,
  installationInput,
  loadInstallation,
  requireActive,
  requireInstallation,
  requireInstallationUnchanged,
  storeInstallation,
} from "../model/installation";
import { choosePlan } from "../model/plans";

async function offeredPlans(services: Services, installation: Installed): Promise<Plan[]> {
  const { id, integration } = installation;
  if (!integration.installationBilling)
    throw new SelvedgeError("bad_request", `${integration.name} has a plan for each resource.`);
  const call = CALLS.listInstallationPlans(id);
  return (await callProvider(services, asSystem(installation), call)).plans;
}

export async function listInstallationPlans(
  ctx: Context,
  raw: unknown,
): Promise<{ plans: Plan[] }> {
  const input = parseInput(getInstallationInput, raw);
  return { plans: await offeredPlans(ctx, await requireInstallation(ctx, input, "team:read")) };
}

async function changePlan(
  ctx: Context,
  installation: Installed,
  billingPlanId: string,
  expected?: object,
) {
  const { id, teamId, integration } = installation;
  const plan = await choosePlan(ctx, teamId, await offeredPlans(ctx, installation), billingPlanId);
  await attempt(ctx, `${id}:plan`, async (ask) => {
    await requireInstallationUnchanged(ctx.db, id, expected);
    const call = CALLS.updateInstallation(id, { billingPlanId });
    const answer = answerOf(await ask(await asUser(ctx, installation), call));
    await changeInstallation(ctx, id, async (locked) => {
      requireActive(locked.installation);
      await storeInstallation(locked, { ...answer, billingPlan: answer.billingPlan ?? plan });
      const details = { slug: integration.slug, plan: billingPlanId };
      await audit(locked.tx, ctx, { action: "integration.change-plan", teamId, details });
    });
  });
}

export const updateInstallationInput = z.object({
  ...installationInput,
  ...expectedInput,
  billingPlanId: identifier.optional(),
  /** While it is disabled, the provider's calls are refused. */
  disabled: z.boolean().optional(),
});

export async function updateInstallation(ctx: Context, raw: unknown): Promise<Installation> {
  const { billingPlanId, disabled, expected, ...input } = parseInput(updateInstallationInput, raw);
  const installation = requireActive(await requireInstallation(ctx, input, "integration:install"));
  const { id, teamId, integration } = installation;
  if (billingPlanId) await changePlan(ctx, installation, billingPlanId, expected);
  if (disabled !== undefined) {
    await changeInstallation(ctx, id, async ({ tx, installation: current }) => {
      if (!billingPlanId) await requireInstallationUnchanged(tx, id, expected);
      await tx.installation.update({
        where: { id: requireActive(current).id },
        data: { disabled },
      });
      const action = disabled ? "integration.disable" : "integration.enable";
      await audit(tx, ctx, { action, teamId, details: { slug: integration.slug } });
    });
  }
  return loadInstallation(ctx.db, id);
}

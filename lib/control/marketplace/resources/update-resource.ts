import { z } from "zod";
import { audit } from "@/lib/control/base/audit";
import type { Context } from "@/lib/control/base/context";
import { expectedInput } from "@/lib/control/base/expected";
import { parseInput } from "@/lib/control/base/parse-input";
import { attempt } from "../client/attempt";
import { answerOf, callProvider } from "../client/call-provider";
import { CALLS } from "../client/calls";
import type { Block } from "../contract/blocks";
import { checkMetadata } from "../contract/check-metadata";
import { type Metadata, metadataInput } from "../contract/metadata-schema";
import { identifier } from "../contract/objects";
import { asUser } from "../identity/tokens";
import { changeInstallation } from "../model/installation";
import { requireProduct, toProduct } from "../model/integration";
import { choosePlan, requirePaidFor } from "../model/plans";
import {
  isSyncing,
  loadResource,
  type Resource,
  requireFreeName,
  requireResource,
  rereadResource,
  rereadUnchanged,
  resourceInput,
  resourceName,
  storeResource,
  syncingSettings,
} from "../model/resource";
import { resourcePlans } from "./read-plans";
import { storeSecrets } from "./secrets";

export const updateResourceInput = z.object({
  ...resourceInput,
  ...expectedInput,
  name: resourceName.optional(),
  /** Settings that are left out keep their values. */
  metadata: metadataInput.optional(),
  billingPlanId: identifier.optional(),
  syncConfig: z.boolean().optional(),
});

/** Asks the provider for a change, and records the resource as it then reports it. */
export async function updateResource(ctx: Context, raw: unknown): Promise<Resource> {
  const { name, billingPlanId, ...input } = parseInput(updateResourceInput, raw);
  const found = await requireResource(ctx, input, "integration:install");
  const { id, installation, installationId } = found;
  const { teamId } = installation;
  return attempt(ctx, `${installationId}:${id}`, async (ask) => {
    // The provider is sent every setting, so the rest must be read once no other change can come between.
    const resource = await rereadUnchanged(ctx.db, found, input.expected);
    const product = toProduct(requireProduct(installation.integration, resource.productId));
    const before = resource.metadata as Metadata;
    const metadata =
      input.metadata &&
      checkMetadata(product.metadataSchema, { ...before, ...input.metadata }, before);
    if (name && name !== resource.name) await requireFreeName(ctx.db, teamId, name);
    const wanted = metadata ?? before;
    const plan = billingPlanId
      ? await choosePlan(ctx, teamId, await resourcePlans(ctx, resource, wanted), billingPlanId)
      : (await loadResource(ctx.db, id)).billingPlan;
    if (plan && (billingPlanId || metadata)) requirePaidFor(product.metadataSchema, wanted, plan);
    const switches = input.syncConfig !== isSyncing(resource);
    const protocolSettings = switches ? syncingSettings(input.syncConfig, id) : undefined;
    const body = { name, metadata, billingPlanId, protocolSettings };
    const call = CALLS.updateResource(installationId, resource.partnerId, body);
    const answer = answerOf(await ask(await asUser(ctx, installation), call));
    return changeInstallation(ctx, installationId, async (locked) => {
      await rereadResource(locked.tx, resource);
      const settings = protocolSettings && { ...answer.protocolSettings, ...protocolSettings };
      await storeResource(locked, id, {
        ...answer,
        ...(settings && { protocolSettings: settings }),
      });
      const details = { name: answer.name, plan: billingPlanId };
      await audit(locked.tx, ctx, { action: "resource.update", teamId, details });
      return loadResource(locked.tx, id);
    });
  });
}

export const rotateSecretsInput = z.object({
  ...resourceInput,
  reason: z.string().max(1000).optional(),
  /** For how many hours the old secrets go on working. */
  delayHours: z.int("Give whole hours.").min(0).max(720, "Give at most 720 hours.").optional(),
});

/** `done` is false if the provider will send the new secrets later. */
export async function rotateSecrets(ctx: Context, raw: unknown): Promise<{ done: boolean }> {
  const { reason, delayHours, ...input } = parseInput(rotateSecretsInput, raw);
  const resource = await requireResource(ctx, input, "integration:install");
  const { id, name, installation, installationId } = resource;
  return attempt(ctx, `${installationId}:${id}`, async (ask) => {
    const body = { reason: reason || undefined, delayOldSecretsExpirationHours: delayHours };
    const call = CALLS.rotateSecrets(installationId, resource.partnerId, body);
    const answer = answerOf(await ask(await asUser(ctx, installation), call));
    return changeInstallation(ctx, installationId, async (locked) => {
      if (answer.sync)
        await storeSecrets(locked, await rereadResource(locked.tx, resource), answer);
      const entry = { teamId: installation.teamId, details: { name, reason } };
      await audit(locked.tx, ctx, { action: "resource.rotate-secrets", ...entry });
      return { done: answer.sync };
    });
  });
}

export const runReplInput = z.object({
  ...resourceInput,
  input: z.string({ error: "Enter a command." }).trim().min(1, "Enter a command.").max(100_000),
  readOnly: z.boolean().optional(),
});

export async function runRepl(ctx: Context, raw: unknown): Promise<{ blocks: Block[] }> {
  const { input, readOnly, ...named } = parseInput(runReplInput, raw);
  const { installation, partnerId } = await requireResource(ctx, named, "integration:install");
  const call = CALLS.runRepl(installation.id, partnerId, { input, readOnly });
  return { blocks: await callProvider(ctx, await asUser(ctx, installation), call) };
}

import { z } from "zod";
import type { Context, Services } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import { callProvider } from "../client/call-provider";
import { CALLS } from "../client/calls";
import { type Metadata, metadataQuery, withDefaults } from "../contract/metadata-schema";
import type { Plan } from "../contract/objects";
import { asSystem } from "../identity/tokens";
import {
  integrationInput,
  requireIntegration,
  requireProduct,
  toProduct,
} from "../model/integration";
import { type OwnedResource, requireResource, resourceInput } from "../model/resource";

export async function resourcePlans(
  services: Services,
  { installation, partnerId }: OwnedResource,
  metadata?: Metadata,
): Promise<Plan[]> {
  const call = CALLS.listResourcePlans(installation.id, partnerId, metadata);
  return (await callProvider(services, asSystem(installation), call)).plans;
}

export const listProductPlansInput = z.object({
  ...integrationInput,
  product: z.string({ error: "Name a product." }),
  metadata: metadataQuery.default({}),
});

/** What the provider offers for these settings, whether or not the team has installed it. */
export async function listProductPlans(ctx: Context, raw: unknown): Promise<{ plans: Plan[] }> {
  const input = parseInput(listProductPlansInput, raw);
  const { team, integration } = await requireIntegration(ctx, input, "team:read");
  const { slug, metadataSchema } = toProduct(requireProduct(integration, input.product));
  const installed = await ctx.db.installation.findFirst({
    where: { teamId: team.id, integrationId: integration.id, state: "active" },
  });
  const caller = { integration, teamId: team.id, installationId: installed?.id ?? null };
  const metadata = withDefaults(metadataSchema, input.metadata);
  return callProvider(ctx, caller, CALLS.listProductPlans(slug, metadata));
}

export const listResourcePlansInput = z.object({
  ...resourceInput,
  metadata: metadataQuery.optional(),
});

export async function listResourcePlans(ctx: Context, raw: unknown): Promise<{ plans: Plan[] }> {
  const input = parseInput(listResourcePlansInput, raw);
  const resource = await requireResource(ctx, input, "team:read");
  return { plans: await resourcePlans(ctx, resource, input.metadata) };
}

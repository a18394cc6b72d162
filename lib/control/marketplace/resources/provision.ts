import { z } from "zod";
import { audit } from "@/lib/control/base/audit";
import type { Context } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import { fieldError, isSelvedgeError, type SelvedgeError } from "@/lib/protocol/errors";
import { attempt } from "../client/attempt";
import { answerOf, callProvider } from "../client/call-provider";
import { CALLS } from "../client/calls";
import { checkMetadata, REQUIRED } from "../contract/check-metadata";
import { LINKS, withQuery } from "../contract/links";
import {
  type Metadata,
  type MetadataSchema,
  metadataInput,
  optionsOf,
} from "../contract/metadata-schema";
import {
  identifier,
  isFree,
  type Plan,
  type ProviderResource,
  usablePlans,
} from "../contract/objects";
import { asSystem, asUser } from "../identity/tokens";
import { installInput, installIntegration } from "../installations/install";
import {
  changeInstallation,
  type Installed,
  installationInput,
  requireActive,
  requireEnabled,
  requireInstallation,
} from "../model/installation";
import { requireIntegration, requireProduct, toProduct } from "../model/integration";
import { choosePlan, requirePaidFor } from "../model/plans";
import {
  loadResource,
  type Resource,
  requireFreeName,
  resourceName,
  syncingSettings,
  upsertResource,
} from "../model/resource";
import { storeSecrets } from "./secrets";

export const provisionInput = z.object({
  ...installationInput,
  product: z.string({ error: "Name a product." }),
  name: resourceName,
  metadata: metadataInput.default({}),
  /** Without it, the installation's plan or else the first that is free. */
  billingPlanId: identifier.optional(),
  /** A deploy link's `external-id`. */
  externalId: identifier.optional(),
  /** Lets the provider keep a copy of the resource's flags here. */
  syncConfig: z.boolean().optional(),
});

async function pickPlan(ctx: Context, installation: Installed, offered: Plan[], planId?: string) {
  const shared = installation.billingPlan as Plan | null;
  const covers = shared && !offered.some(({ scope }) => scope === "resource");
  if (shared && (planId ? planId === shared.id : covers)) return shared;
  const usable = usablePlans(offered);
  const id = planId ?? usable.find(isFree)?.id;
  if (id) return choosePlan(ctx, installation.teamId, offered, id);
  const choices = usable.map((plan) => plan.id).join(", ") || "none";
  throw fieldError(
    "bad_request",
    "billingPlanId",
    `Choose a plan. The provider offers: ${choices}.`,
  );
}

function answerProblem({ integration }: Installed, knownIds: string[], answer: ProviderResource) {
  if (knownIds.includes(answer.id)) return `\`id\`: "${answer.id}" is another resource's.`;
  if (answer.billingPlan || integration.installationBilling) return undefined;
  return "`billingPlan`: required, unless the integration bills whole installations.";
}

export async function provisionResource(ctx: Context, raw: unknown): Promise<Resource> {
  const { name, externalId, ...input } = parseInput(provisionInput, raw);
  const installation = requireActive(await requireInstallation(ctx, input, "integration:install"));
  const { id, teamId } = requireEnabled(installation);
  const product = toProduct(requireProduct(installation.integration, input.product));
  const metadata = checkMetadata(product.metadataSchema, input.metadata);
  const listPlans = CALLS.listProductPlans(product.slug, metadata);
  const { plans } = await callProvider(ctx, asSystem(installation), listPlans);
  const plan = await pickPlan(ctx, installation, plans, input.billingPlanId);
  requirePaidFor(product.metadataSchema, metadata, plan);

  const subject = `${id}:provision:${name}`;
  return attempt(ctx, subject, async (ask) => {
    await requireFreeName(ctx.db, teamId, name);
    const known = await ctx.db.resource.findMany({ where: { installationId: id } });
    const knownIds = known.map(({ partnerId }) => partnerId);
    const protocolSettings = syncingSettings(input.syncConfig || undefined, subject);
    const body = { productId: product.slug, name, metadata, billingPlanId: plan.id };
    const answer = answerOf(
      await ask(
        await asUser(ctx, installation),
        CALLS.provisionResource(id, { ...body, externalId, protocolSettings }),
        { check: (made) => answerProblem(installation, knownIds, made) },
      ),
    );
    return changeInstallation(ctx, id, async (locked) => {
      requireActive(locked.installation);
      const resource = await upsertResource(
        locked,
        { partnerId: answer.id, productId: product.id },
        {
          ...answer,
          billingPlan: answer.billingPlan ?? plan,
          protocolSettings: answer.protocolSettings ?? protocolSettings,
        },
      );
      await storeSecrets(locked, resource, answer);
      const details = { name: resource.name, product: product.slug, plan: plan.id };
      await audit(locked.tx, ctx, { action: "resource.create", teamId, details });
      return loadResource(locked.tx, resource.id);
    });
  });
}

export const autoProvisionInput = z.object({
  ...installInput.shape,
  ...provisionInput.pick({ product: true, name: true, billingPlanId: true, externalId: true })
    .shape,
  installationMetadata: metadataInput.default({}),
});

/** Vercel's CLI leaves the choice of a region to the platform. */
function withRegions(schema: unknown, metadata: Metadata): Metadata {
  const { properties = {}, required = [] } = (schema ?? {}) as Partial<MetadataSchema>;
  const regions = Object.entries(properties).flatMap(([key, property]) => {
    if (!required.includes(key) || property.default !== undefined) return [];
    if (!property["ui:control"]?.endsWith("vercel-region")) return [];
    const first = optionsOf(property, "create")?.find(
      ({ disabled, hidden }) => !disabled && !hidden,
    );
    return first ? [[key, property.type === "array" ? [first.value] : first.value]] : [];
  });
  return { ...Object.fromEntries(regions), ...metadata };
}

/** The step that a person must still complete, if the error is a missing choice and not a wrong one. */
function missingChoice({ details: { fields = {} } }: SelvedgeError, billingPlanId?: string) {
  if (fields.acceptedPolicies) return "install";
  if (Object.values(fields).includes(REQUIRED)) return "metadata";
  return fields.billingPlanId && !billingPlanId ? "plan" : undefined;
}

/** Installs if need be, and provisions with defaults. Where those do not suffice it names a page to finish on. */
export async function autoProvision(ctx: Context, raw: unknown) {
  const { installationMetadata, ...input } = parseInput(autoProvisionInput, raw);
  const { team, integration } = await requireIntegration(ctx, input, "integration:install");
  const product = requireProduct(integration, input.product);
  const brief = ({ id, slug, name }: { id: string; slug: string; name: string }) => ({
    id,
    slug,
    name,
  });
  const subject = { integration: brief(integration), product: brief(product) };
  try {
    const { id: installation } = await installIntegration(ctx, {
      ...input,
      metadata: withRegions(integration.metadataSchema, installationMetadata),
    });
    const metadata = withRegions(product.metadataSchema, input.metadata);
    const { id, partnerId, name, status, billingPlan } = await provisionResource(ctx, {
      ...input,
      installation,
      metadata,
    });
    const resource = { id, externalResourceId: partnerId, name, status };
    return {
      kind: "provisioned",
      ...subject,
      installation: { id: installation },
      resource,
      billingPlan,
    };
  } catch (error) {
    if (!isSelvedgeError(error)) throw error;
    const kind = missingChoice(error, input.billingPlanId);
    if (!kind) throw error;
    const query = {
      team: team.slug,
      integration: integration.slug,
      product: product.slug,
      "external-id": input.externalId,
    };
    const url = withQuery(ctx.settings.url + LINKS.deploy, query);
    return { kind, ...subject, reason: `${kind}_required`, error_message: error.message, url };
  }
}

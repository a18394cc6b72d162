import { z } from "zod";
import type { Context } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import { isSelvedgeError, type SelvedgeError } from "@/lib/protocol/errors";
import { REQUIRED } from "../contract/check-metadata";
import { LINKS, withQuery } from "../contract/links";
import {
  type Metadata,
  type MetadataSchema,
  metadataInput,
  optionsOf,
} from "../contract/metadata-schema";
import { installInput, installIntegration } from "../installations/install";
import { requireIntegration, requireProduct } from "../model/integration";
import { provisionInput, provisionResource } from "./provision";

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

import { z } from "zod";
import type { Resource } from "@/lib/control/base/db/generated/client";
import { parseInput } from "@/lib/control/base/parse-input";
import {
  identifier,
  jsonObject,
  notificationChange,
  optional,
  type Plan,
  planSchema,
  secretsSchema,
  statusSchema,
} from "../contract/objects";
import { requireActive } from "../model/installation";
import { requireProduct } from "../model/integration";
import { resourceName, storeResource, upsertResource } from "../model/resource";
import { forgetResource } from "../resources/remove-resource";
import { storeSecrets } from "../resources/secrets";
import {
  changeOwn,
  changeOwnResource,
  type ProviderContext,
  partnerInput,
  partnerResourceInput,
  readOwnResource,
} from "./context";

function toEntry({ installation }: ProviderContext, row: Resource) {
  return {
    internalId: row.id,
    name: row.name,
    productId: requireProduct(installation.integration, row.productId).slug,
    status: row.status,
    billingPlanId: (row.billingPlan as Plan | null)?.id,
    metadata: row.metadata,
    notification: row.notification ?? undefined,
    protocolSettings: row.protocolSettings ?? undefined,
  };
}

export async function readResources(ctx: ProviderContext) {
  const rows = await ctx.db.resource.findMany({
    where: { installationId: ctx.installation.id },
    orderBy: { createdAt: "asc" },
  });
  return { resources: rows.map((row) => ({ partnerId: row.partnerId, ...toEntry(ctx, row) })) };
}

export async function readResource(ctx: ProviderContext, raw: unknown) {
  const row = await readOwnResource(ctx, parseInput(partnerResourceInput, raw).resource);
  return { id: row.partnerId, ...toEntry(ctx, row) };
}

const reported = {
  ...partnerInput,
  ownership: optional(z.enum(["owned", "linked", "sandbox"])),
  metadata: optional(jsonObject),
  billingPlan: optional(planSchema),
  notification: notificationChange,
  extras: optional(jsonObject),
};

export const importResourceInput = z.object({
  ...reported,
  productId: identifier,
  name: resourceName,
  status: statusSchema,
  secrets: optional(secretsSchema),
});

export async function importResource(ctx: ProviderContext, raw: unknown) {
  const { resource: partnerId, secrets, ...report } = parseInput(importResourceInput, raw);
  return changeOwn(ctx, async (locked) => {
    const { integration } = requireActive(locked.installation);
    const productId = requireProduct(integration, report.productId).id;
    const resource = await upsertResource(locked, { partnerId, productId }, report);
    if (secrets) ctx.warnings.push(...(await storeSecrets(locked, resource, { secrets })));
    return { name: resource.name };
  });
}

const secretsChange = z.object({ secrets: secretsSchema, partial: optional(z.boolean()) });

export const reportResourceInput = z.object({
  ...reported,
  name: optional(resourceName),
  status: optional(statusSchema),
  secrets: z
    .preprocess(
      (given) => (Array.isArray(given) ? { secrets: given } : given),
      optional(secretsChange),
    )
    .optional(),
});

export async function reportResource(ctx: ProviderContext, raw: unknown) {
  const { resource: partnerId, secrets, ...report } = parseInput(reportResourceInput, raw);
  return changeOwnResource(ctx, partnerId, async (locked, { id }) => {
    const resource = await storeResource(locked, id, report);
    if (secrets) ctx.warnings.push(...(await storeSecrets(locked, resource, secrets)));
    return { name: resource.name };
  });
}

export const reportSecretsInput = secretsChange.extend(partnerInput);

export async function reportSecrets(ctx: ProviderContext, raw: unknown): Promise<void> {
  const { resource: partnerId, ...change } = parseInput(reportSecretsInput, raw);
  await changeOwnResource(ctx, partnerId, async (locked, resource) => {
    ctx.warnings.push(...(await storeSecrets(locked, resource, change)));
  });
}

/** Forgets a resource that the provider has deleted, with no call back to the provider. */
export async function withdrawResource(ctx: ProviderContext, raw: unknown): Promise<void> {
  await changeOwnResource(ctx, parseInput(partnerResourceInput, raw).resource, forgetResource);
}

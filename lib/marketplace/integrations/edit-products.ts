/** One product at a time, so that a page which is out of date cannot drop the products that it has not seen. */
import { z } from "zod";
import type { Context } from "@/lib/core/context";
import { parseInput } from "@/lib/core/parse-input";
import { fieldError } from "@/lib/protocol/errors";
import { integrationInput, requireOwnIntegration, requireProduct } from "./access";
import type { Integration } from "./integration";
import { integrationFields } from "./integration-input";
import { updateIntegration } from "./write-integrations";

export const saveProductInput = integrationFields.shape.products.element.extend({
  ...integrationInput,
  /** Refuses a slug that is taken, instead of replacing that product. */
  isNew: z.boolean().default(false),
});

export async function saveProduct(ctx: Context, raw: unknown): Promise<Integration> {
  const { team, integration, isNew, ...product } = parseInput(saveProductInput, raw);
  const { id, products: before } = await requireOwnIntegration(ctx, { team, integration });
  const index = before.findIndex(({ slug }) => slug === product.slug);
  if (isNew && index >= 0) throw fieldError("conflict", "slug", "Another product has this slug.");
  const products = Object.assign([...before], { [index < 0 ? before.length : index]: product });
  return updateIntegration(ctx, { team, integration: id, products });
}

export const removeProductInput = z.object({
  ...integrationInput,
  product: z.string({ error: "Name a product." }),
});

export async function removeProduct(ctx: Context, raw: unknown): Promise<Integration> {
  const input = parseInput(removeProductInput, raw);
  const integration = await requireOwnIntegration(ctx, input);
  const { id } = requireProduct(integration, input.product);
  const products = integration.products.filter((product) => product.id !== id);
  return updateIntegration(ctx, { team: input.team, integration: integration.id, products });
}

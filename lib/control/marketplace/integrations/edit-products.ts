/** One product at a time, so that a page which is out of date cannot drop the products that it has not seen. */
import { z } from "zod";
import type { Context } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import { fieldError } from "@/lib/protocol/errors";
import type { Integration } from "../model/integration";
import {
  integrationInput,
  requireOwnIntegration,
  requireProduct,
} from "../model/integration-access";
import { integrationFields } from "./integration-input";
import { editProducts } from "./write-integrations";

const saveProductInput = integrationFields.shape.products.element.extend({
  ...integrationInput,
  /** Refuses a slug that is taken, instead of replacing that product. */
  isNew: z.boolean().default(false),
});

export async function saveProduct(ctx: Context, raw: unknown): Promise<Integration> {
  const { team, integration, isNew, ...product } = parseInput(saveProductInput, raw);
  const { id } = await requireOwnIntegration(ctx, { team, integration });
  return editProducts(ctx, id, ({ products }) => {
    const index = products.findIndex(({ slug }) => slug === product.slug);
    if (index < 0) return [...products, product];
    if (isNew) throw fieldError("conflict", "slug", "Another product has this slug.");
    return products.map((other, place) => (place === index ? product : other));
  });
}

const removeProductInput = z.object({
  ...integrationInput,
  product: z.string({ error: "Name a product." }),
});

export async function removeProduct(ctx: Context, raw: unknown): Promise<Integration> {
  const input = parseInput(removeProductInput, raw);
  const { id } = await requireOwnIntegration(ctx, input);
  return editProducts(ctx, id, (current) => {
    const removed = requireProduct(current, input.product);
    return current.products.filter((product) => product !== removed);
  });
}

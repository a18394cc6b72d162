import { z } from "zod";
import { requireTeam, teamInput } from "@/lib/control/accounts/teams/access";
import { type AuditVerb, audit } from "@/lib/control/base/audit";
import type { Context } from "@/lib/control/base/context";
import { isUniqueViolation, type Transaction } from "@/lib/control/base/db/client";
import type { Prisma } from "@/lib/control/base/db/generated/client";
import { expectedInput, requireUnchanged } from "@/lib/control/base/expected";
import { newId, newSecret } from "@/lib/control/base/ids";
import { parseInput } from "@/lib/control/base/parse-input";
import { requireDiallable } from "@/lib/control/cdn/deployments/origin-url";
import { seal } from "@/lib/net/sealing";
import { fieldError, SelvedgeError } from "@/lib/protocol/errors";
import { TOKEN_SECONDS } from "../identity/tokens";
import {
  type Integration,
  type IntegrationRow,
  integrationInput,
  jsonColumn,
  requireOwnIntegration,
  requireProduct,
  toIntegration,
  toProduct,
  WITH_PRODUCTS,
} from "../model/integration";
import { integrationFields, type ProductInput } from "./integration-input";

async function checkUrls(ctx: Context, urls: { baseUrl?: string; webhookUrl?: string | null }) {
  for (const field of ["baseUrl", "webhookUrl"] as const) {
    const url = urls[field];
    if (url) await requireDiallable(url, ctx.settings.dialPolicy, field);
  }
}

function explainTakenSlug(error: unknown): never {
  throw isUniqueViolation(error)
    ? fieldError("conflict", "slug", "Another integration has this slug.")
    : error;
}

/** Products are matched by slug, so one that stays keeps its id and its resources. */
async function writeProducts(tx: Transaction, integrationId: string, products: ProductInput[]) {
  const dropped = { integrationId, slug: { notIn: products.map(({ slug }) => slug) } };
  const inUse = await tx.product.findFirst({ where: { ...dropped, resources: { some: {} } } });
  if (inUse) {
    throw fieldError(
      "conflict",
      "products",
      `The product "${inUse.slug}" has resources, so it must stay.`,
    );
  }
  await tx.product.deleteMany({ where: dropped });
  for (const [position, product] of products.entries()) {
    const metadataSchema = product.metadataSchema as Prisma.InputJsonObject;
    const fields = { ...product, metadataSchema, position };
    await tx.product.upsert({
      where: { integrationId_slug: { integrationId, slug: product.slug } },
      create: { id: newId("iap"), integrationId, ...fields },
      update: fields,
    });
  }
}

async function record(tx: Transaction, ctx: Context, verb: AuditVerb<"integration">, id: string) {
  const row: IntegrationRow = await tx.integration.findUniqueOrThrow({
    where: { id },
    include: WITH_PRODUCTS,
  });
  const details = { slug: row.slug, name: row.name };
  await audit(tx, ctx, { action: `integration.${verb}`, teamId: row.teamId, details });
  return toIntegration(row);
}

export const registerIntegrationInput = integrationFields.extend(teamInput);

/** The client secret is shown this once. */
export async function registerIntegration(
  ctx: Context,
  raw: unknown,
): Promise<Integration & { clientSecret: string }> {
  const { team, products, metadataSchema, ...fields } = parseInput(registerIntegrationInput, raw);
  const { id: teamId } = await requireTeam(ctx, { team }, "integration:develop");
  await checkUrls(ctx, fields);
  const id = newId("oac");
  const clientSecret = newSecret();
  const sealedClientSecret = seal(ctx.settings.sealingKey, clientSecret);
  return ctx.db
    .$transaction(async (tx) => {
      await tx.integration.create({
        data: {
          id,
          teamId,
          ...fields,
          metadataSchema: jsonColumn(metadataSchema),
          sealedClientSecret,
        },
      });
      await writeProducts(tx, id, products);
      return { ...(await record(tx, ctx, "register", id)), clientSecret };
    })
    .catch(explainTakenSlug);
}

/** Locks the integration until the transaction ends, and returns it as it then is. */
async function lockIntegration(tx: Transaction, id: string): Promise<IntegrationRow> {
  await tx.$queryRaw`SELECT 1 FROM "Integration" WHERE id = ${id} FOR NO KEY UPDATE`;
  const row = await tx.integration.findUnique({ where: { id }, include: WITH_PRODUCTS });
  if (!row) throw new SelvedgeError("not_found", "Someone has deleted this integration.");
  return row;
}

async function lockUnchanged(tx: Transaction, id: string, expected?: object): Promise<void> {
  requireUnchanged("this integration", expected, toIntegration(await lockIntegration(tx, id)));
}

/** Replaces the products with what `edit` makes of them. The row's lock keeps one edit from undoing another. */
function editProducts(
  ctx: Context,
  id: string,
  edit: (current: IntegrationRow) => object[],
): Promise<Integration> {
  return ctx.db.$transaction(async (tx) => {
    const input = { products: edit(await lockIntegration(tx, id)) };
    await tx.integration.update({ where: { id }, data: { updatedAt: new Date() } });
    const { products } = parseInput(integrationFields.pick({ products: true }), input);
    await writeProducts(tx, id, products);
    return record(tx, ctx, "update", id);
  });
}

export const seenIntegrationInput = z.object({ ...integrationInput, ...expectedInput });

export const updateIntegrationInput = integrationFields
  .partial()
  .extend(seenIntegrationInput.shape);

/** Changes what is given and keeps the rest. `products`, if given, is the whole list. */
export async function updateIntegration(ctx: Context, raw: unknown): Promise<Integration> {
  const { team, integration, expected, products, metadataSchema, ...fields } = parseInput(
    updateIntegrationInput,
    raw,
  );
  const { id } = await requireOwnIntegration(ctx, { team, integration });
  await checkUrls(ctx, fields);
  return ctx.db
    .$transaction(async (tx) => {
      await lockUnchanged(tx, id, expected);
      await tx.integration.update({
        where: { id },
        data: { ...fields, metadataSchema: jsonColumn(metadataSchema) },
      });
      if (products) await writeProducts(tx, id, products);
      if (fields.shortLivedTokens) {
        await tx.installationToken.updateMany({
          where: { installation: { integrationId: id }, expiresAt: null },
          data: { expiresAt: new Date(Date.now() + TOKEN_SECONDS * 1000) },
        });
      }
      return record(tx, ctx, "update", id);
    })
    .catch(explainTakenSlug);
}

/** The old secret stops working at once, and webhooks that still wait are signed with the new one. */
export async function rotateClientSecret(
  ctx: Context,
  raw: unknown,
): Promise<{ id: string; clientSecret: string }> {
  const input = parseInput(seenIntegrationInput, raw);
  const { id } = await requireOwnIntegration(ctx, input);
  const clientSecret = newSecret();
  await ctx.db.$transaction(async (tx) => {
    await lockUnchanged(tx, id, input.expected);
    const sealedClientSecret = seal(ctx.settings.sealingKey, clientSecret);
    const data = { sealedClientSecret, secretRotatedAt: new Date() };
    await tx.integration.update({ where: { id }, data });
    await record(tx, ctx, "rotate-secret", id);
  });
  return { id, clientSecret };
}

/** Why installations in these states block the deletion. An active one comes first, since waiting does not end it. */
function whyUndeletable(states: string[]): string {
  if (states.includes("active"))
    return "is installed. Have each team uninstall it first, or unlist it instead.";
  return states.every((state) => state === "uninstalling")
    ? "is still being uninstalled. That ends when it finalizes, or after 24 hours, once no invoice is open."
    : "has sent invoices to other teams, which keep them. Unlist it instead.";
}

/** Refused while a team has it installed, or has invoices from it, which are that team's records. */
export async function deleteIntegration(ctx: Context, raw: unknown): Promise<{ id: string }> {
  const input = parseInput(seenIntegrationInput, raw);
  const { id, name, teamId } = await requireOwnIntegration(ctx, input);
  await ctx.db.$transaction(async (tx) => {
    await tx.$queryRaw`SELECT 1 FROM "Integration" WHERE id = ${id} FOR UPDATE`;
    await lockUnchanged(tx, id, input.expected);
    const holders = await tx.installation.findMany({
      where: { integrationId: id, ...inUseBeyond(teamId) },
      select: { state: true },
      distinct: "state",
    });
    if (holders.length > 0)
      throw new SelvedgeError(
        "conflict",
        `${name} ${whyUndeletable(holders.map(({ state }) => state))}`,
      );
    await record(tx, ctx, "delete", id);
    await tx.integration.delete({ where: { id } });
  });
  return { id };
}

/** Installations that must outlive whatever the developing team deletes. */
export function inUseBeyond(teamId: string): Prisma.InstallationWhereInput {
  return {
    OR: [
      { state: { in: ["active", "uninstalling"] } },
      { teamId: { not: teamId }, invoices: { some: { testResult: null } } },
    ],
  };
}

const productFields = integrationFields.shape.products.element;

const saveProductInput = seenIntegrationInput.extend({
  slug: productFields.shape.slug,
  name: productFields.shape.name.optional(),
  description: productFields.shape.description.unwrap().optional(),
  metadataSchema: productFields.shape.metadataSchema.unwrap().optional(),
  /** Refuses a slug that is taken, instead of changing that product. */
  isNew: z.boolean().default(false),
});

/** Saves what is given of one product, so that a page which is out of date cannot undo what it has not seen. */
export async function saveProduct(ctx: Context, raw: unknown): Promise<Integration> {
  const { team, integration, expected, isNew, ...given } = parseInput(saveProductInput, raw);
  const { id } = await requireOwnIntegration(ctx, { team, integration });
  return editProducts(ctx, id, ({ products }) => {
    const found = products.find(({ slug }) => slug === given.slug);
    if (!found && expected)
      throw new SelvedgeError(
        "not_found",
        "Someone has removed this product. Add it as a new one.",
      );
    if (!found) return [...products, parseInput(productFields, given)];
    if (isNew) throw fieldError("conflict", "slug", "Another product has this slug.");
    requireUnchanged("this product", expected, toProduct(found));
    const { name = found.name, description = found.description } = given;
    const metadataSchema = given.metadataSchema ?? found.metadataSchema;
    const saved = { ...found, name, description, metadataSchema };
    return products.map((product) => (product === found ? saved : product));
  });
}

const removeProductInput = seenIntegrationInput.extend({
  product: z.string({ error: "Name a product." }),
});

export async function removeProduct(ctx: Context, raw: unknown): Promise<Integration> {
  const input = parseInput(removeProductInput, raw);
  const { id } = await requireOwnIntegration(ctx, input);
  return editProducts(ctx, id, (current) => {
    const removed = requireProduct(current, input.product);
    requireUnchanged("this product", input.expected, toProduct(removed));
    return current.products.filter((product) => product !== removed);
  });
}

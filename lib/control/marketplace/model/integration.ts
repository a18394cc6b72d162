/** An integration: how a caller finds one, and the shapes in which operations return it. */
import { z } from "zod";
import { requireTeam, type Team, teamInput } from "@/lib/control/accounts/teams/access";
import type { Permission } from "@/lib/control/accounts/teams/permissions";
import type { Context } from "@/lib/control/base/context";
import { Prisma, type Product as ProductRow } from "@/lib/control/base/db/generated/client";
import { SelvedgeError } from "@/lib/protocol/errors";
import type { MetadataSchema } from "../contract/metadata-schema";

/** Spread into an operation's schema: an integration's id or slug, and optionally the caller's team. */
export const integrationInput = {
  ...teamInput,
  integration: z.string({ error: "Name an integration." }).min(1, "Name an integration."),
};
export const getIntegrationInput = z.object(integrationInput);
type Input = { team?: string; integration: string };

export const WITH_PRODUCTS = { products: { orderBy: { position: "asc" } } } as const;
export type IntegrationRow = Prisma.IntegrationGetPayload<{ include: typeof WITH_PRODUCTS }>;

export function named(idOrSlug: string) {
  return { OR: [{ id: idOrSlug }, { slug: idOrSlug }] };
}

/** What is listed, the team's own, and what it installed while that was listed. */
export function visibleTo(teamId: string): Prisma.IntegrationWhereInput {
  return {
    OR: [{ listed: true }, { teamId }, { installations: { some: { teamId, current: true } } }],
  };
}

function noSuchIntegration(idOrSlug: string): SelvedgeError {
  return new SelvedgeError("not_found", `There is no integration "${idOrSlug}".`);
}

/** An integration as a customer finds it. */
export async function requireIntegration(
  ctx: Context,
  input: Input,
  permission: Permission,
): Promise<{ team: Team; integration: IntegrationRow }> {
  const team = await requireTeam(ctx, input, permission);
  const integration = await ctx.db.integration.findFirst({
    where: { AND: [named(input.integration), visibleTo(team.id)] },
    include: WITH_PRODUCTS,
  });
  if (!integration) throw noSuchIntegration(input.integration);
  return { team, integration };
}

/** An integration that the caller's team develops. */
export async function requireOwnIntegration(ctx: Context, input: Input): Promise<IntegrationRow> {
  const integration = await ctx.db.integration.findFirst({
    where: named(input.integration),
    include: WITH_PRODUCTS,
  });
  const team = await requireTeam(
    ctx,
    { team: input.team ?? integration?.teamId },
    "integration:develop",
  );
  if (integration?.teamId !== team.id) throw noSuchIntegration(input.integration);
  return integration;
}

export function requireProduct({ name, products }: IntegrationRow, idOrSlug: string): ProductRow {
  const product = products.find(({ id, slug }) => id === idOrSlug || slug === idOrSlug);
  if (product) return product;
  const slugs = products.map(({ slug }) => slug).join(", ");
  throw new SelvedgeError("not_found", `${name} has no product "${idOrSlug}". It has: ${slugs}.`);
}

export interface Product {
  id: string;
  slug: string;
  name: string;
  description: string;
  metadataSchema: MetadataSchema;
}

export function toProduct({ id, slug, name, description, metadataSchema }: ProductRow): Product {
  return { id, slug, name, description, metadataSchema: metadataSchema as MetadataSchema };
}

/** An integration as customers see it. */
export function toListing(row: IntegrationRow) {
  const { id, slug, name, description, category, eulaUrl, privacyUrl, installationBilling } = row;
  return {
    id,
    slug,
    name,
    description,
    category,
    eulaUrl,
    privacyUrl,
    installationBilling,
    hasLogin: row.loginUrl !== null,
    hasImport: row.importUrl !== null,
    metadataSchema: row.metadataSchema as MetadataSchema | null,
    products: row.products.map(toProduct),
  };
}
export type Listing = ReturnType<typeof toListing>;

/** An integration as its developers see it. */
export function toIntegration(row: IntegrationRow) {
  const { teamId, listed, baseUrl, loginUrl, webhookUrl, importUrl, issuer } = row;
  return {
    ...toListing(row),
    teamId,
    listed,
    baseUrl,
    loginUrl,
    webhookUrl,
    importUrl,
    issuer,
    shortLivedTokens: row.shortLivedTokens,
    secretRotatedAt: row.secretRotatedAt?.getTime() ?? null,
    createdAt: row.createdAt.getTime(),
    updatedAt: row.updatedAt.getTime(),
  };
}
export type Integration = ReturnType<typeof toIntegration>;

/** A parsed value for a nullable JSON column: null clears it, and undefined leaves it alone. */
export function jsonColumn(value: object | null | undefined) {
  return value === null ? Prisma.DbNull : (value as Prisma.InputJsonObject | undefined);
}

import { z } from "zod";
import { requireTeam, type Team, teamInput } from "@/lib/control/accounts/teams/access";
import type { Permission } from "@/lib/control/accounts/teams/permissions";
import type { Context } from "@/lib/control/base/context";
import type { Integration, Prisma, Product } from "@/lib/control/base/db/generated/client";
import { SelvedgeError } from "@/lib/protocol/errors";

/** Spread into an operation's schema: an integration's id or slug, and optionally the caller's team. */
export const integrationInput = {
  ...teamInput,
  integration: z.string({ error: "Name an integration." }).min(1, "Name an integration."),
};
type Input = { team?: string; integration: string };

export const WITH_PRODUCTS = { products: { orderBy: { position: "asc" } } } as const;
export type IntegrationRow = Integration & { products: Product[] };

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

export function requireProduct({ name, products }: IntegrationRow, idOrSlug: string): Product {
  const product = products.find(({ id, slug }) => id === idOrSlug || slug === idOrSlug);
  if (product) return product;
  const slugs = products.map(({ slug }) => slug).join(", ");
  throw new SelvedgeError("not_found", `${name} has no product "${idOrSlug}". It has: ${slugs}.`);
}

import { z } from "zod";
import { requireTeam, teamInput } from "@/lib/control/accounts/teams/access";
import type { Context } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import { type Installation, toInstallation, WITH_COUNTS } from "../model/installation";
import {
  getIntegrationInput,
  type Integration,
  type Listing,
  requireIntegration,
  requireOwnIntegration,
  toIntegration,
  toListing,
  visibleTo,
  WITH_PRODUCTS,
} from "../model/integration";

export const listOwnIntegrationsInput = z.object(teamInput);

/** The integrations that a team develops. */
export async function listOwnIntegrations(ctx: Context, raw: unknown): Promise<Integration[]> {
  const input = parseInput(listOwnIntegrationsInput, raw);
  const { id: teamId } = await requireTeam(ctx, input, "integration:develop");
  const rows = await ctx.db.integration.findMany({
    where: { teamId },
    include: WITH_PRODUCTS,
    orderBy: { name: "asc" },
  });
  return rows.map(toIntegration);
}

export async function getOwnIntegration(ctx: Context, raw: unknown): Promise<Integration> {
  return toIntegration(await requireOwnIntegration(ctx, parseInput(getIntegrationInput, raw)));
}

/** Every team's installations of an integration, for its developers. Newest first. */
export async function listCustomers(
  ctx: Context,
  raw: unknown,
): Promise<(Installation & { teamName: string })[]> {
  const { id } = await requireOwnIntegration(ctx, parseInput(getIntegrationInput, raw));
  const rows = await ctx.db.installation.findMany({
    where: { integrationId: id },
    include: WITH_COUNTS,
    orderBy: { createdAt: "desc" },
  });
  return rows.map((row) => ({ ...toInstallation(row), teamName: row.team.name }));
}

export const browseIntegrationsInput = z.object({
  ...teamInput,
  search: z.string().optional(),
  /** With several, an integration in any of them. */
  category: z.union([z.string(), z.array(z.string())]).default([]),
});

/** What a team can install. Each word of `search` must occur in an integration or one of its products. */
export async function browseIntegrations(ctx: Context, raw: unknown): Promise<Listing[]> {
  const { search = "", category, ...input } = parseInput(browseIntegrationsInput, raw);
  const team = await requireTeam(ctx, input, "team:read");
  const rows = await ctx.db.integration.findMany({
    where: visibleTo(team.id),
    include: WITH_PRODUCTS,
    orderBy: { name: "asc" },
  });
  const words = search.toLowerCase().split(/\s+/);
  const categories = [category].flat().filter(Boolean).map(categorySlug);
  return rows.map(toListing).filter((listing) => {
    if (categories.length > 0 && !categories.includes(categorySlug(listing.category ?? "")))
      return false;
    const text = [listing, ...listing.products]
      .map(
        ({ slug, name, description }) => `${slug} ${name} ${description} ${listing.category ?? ""}`,
      )
      .join(" ")
      .toLowerCase();
    return words.every((word) => text.includes(word));
  });
}

export function categorySlug(category: string): string {
  return category.toLowerCase().replace(/\s+/g, "-");
}

export async function getListing(ctx: Context, raw: unknown): Promise<Listing> {
  const input = parseInput(getIntegrationInput, raw);
  return toListing((await requireIntegration(ctx, input, "team:read")).integration);
}

import { z } from "zod";
import { requireTeam, teamInput } from "@/lib/control/accounts/teams/access";
import type { Context } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import type { Flag, JsonObject, Secret } from "../contract/objects";
import { named } from "../model/integration";
import {
  getResourceInput,
  isSyncing,
  loadResource,
  type Resource,
  requireResource,
  toResource,
  WITH_DETAILS,
} from "../model/resource";
import { secretsOf } from "./secrets";

export const listResourcesInput = z.object({
  ...teamInput,
  /** An installation's id, or the slug of what is installed. */
  installation: z.string().optional(),
});

export async function listResources(ctx: Context, raw: unknown): Promise<Resource[]> {
  const { installation: id, ...input } = parseInput(listResourcesInput, raw);
  const team = await requireTeam(ctx, input, "team:read");
  const rows = await ctx.db.resource.findMany({
    where: {
      installation: { teamId: team.id, OR: id ? [{ id }, { integration: named(id) }] : undefined },
    },
    include: WITH_DETAILS,
    orderBy: { createdAt: "desc" },
  });
  return rows.map(toResource);
}

export async function getResource(
  ctx: Context,
  raw: unknown,
): Promise<Resource & { secretNames: string[] }> {
  const row = await requireResource(ctx, parseInput(getResourceInput, raw), "team:read");
  const secretNames = secretsOf(ctx, row).map(({ name }) => name);
  return { ...(await loadResource(ctx.db, row.id)), secretNames };
}

export async function revealSecrets(ctx: Context, raw: unknown): Promise<{ secrets: Secret[] }> {
  const row = await requireResource(ctx, parseInput(getResourceInput, raw), "env:read");
  return { secrets: secretsOf(ctx, row) };
}

/** A resource's flags and experiments, archived ones last, and the provider's copy of their values. */
export async function listFlags(ctx: Context, raw: unknown) {
  const resource = await requireResource(ctx, parseInput(getResourceInput, raw), "team:read");
  const rows = await ctx.db.experimentationItem.findMany({ where: { resourceId: resource.id } });
  const flags = rows
    .map(({ id, fields }): Flag => ({ ...(fields as Omit<Flag, "id">), id }))
    .sort(
      (a, b) =>
        Number(a.isArchived ?? 0) - Number(b.isArchived ?? 0) || a.slug.localeCompare(b.slug, "en"),
    );
  const { edgeConfig, edgeConfigUpdatedAt } = resource;
  const config =
    isSyncing(resource) && edgeConfigUpdatedAt
      ? { items: edgeConfig as JsonObject, updatedAt: edgeConfigUpdatedAt.getTime() }
      : null;
  return { flags, config };
}
export type Flags = Awaited<ReturnType<typeof listFlags>>;

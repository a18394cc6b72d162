import type { Context } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import type { Flag } from "../contract/flags";
import type { JsonObject } from "../contract/objects";
import { isSyncing } from "../model/config-syncing";
import { requireResource } from "../model/resource-access";
import { getResourceInput } from "./read-resources";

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

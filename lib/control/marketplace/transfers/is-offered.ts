import type { Context } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import { requireResource } from "../model/resource-access";
import { getResourceInput } from "../resources/read-resources";

/** Whether a link is out by which another team could take the resource. */
export async function isOffered(ctx: Context, raw: unknown): Promise<boolean> {
  const { id, installationId } = await requireResource(
    ctx,
    parseInput(getResourceInput, raw),
    "team:read",
  );
  const where = { installationId, resourceIds: { has: id }, expiresAt: { gt: new Date() } };
  return (await ctx.db.transfer.count({ where })) > 0;
}

import { z } from "zod";
import { projectInput, requireProject } from "@/lib/control/accounts/teams/project-access";
import type { Context } from "@/lib/control/base/context";
import { type Page, pageInput, toPage } from "@/lib/control/base/pagination";
import { parseInput } from "@/lib/control/base/parse-input";
import type { PurgeReceipt } from "@/lib/protocol/api/receipts";
import { toReceipt } from "./receipt";

export const listPurgesInput = z.object({ ...projectInput, ...pageInput });

/** Who purged what, newest first. */
export async function listPurges(ctx: Context, raw: unknown): Promise<Page<PurgeReceipt>> {
  const { limit = 20, until, ...input } = parseInput(listPurgesInput, raw);
  const project = await requireProject(ctx, input, "team:read");
  const rows = await ctx.db.purge.findMany({
    where: { projectId: project.id, sequence: { lte: until } },
    orderBy: { sequence: "desc" },
    take: limit + 1,
  });
  return toPage(
    rows.map((row) => toReceipt(ctx.edges, row)),
    limit,
    ({ sequence }) => sequence,
  );
}

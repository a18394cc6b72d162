import { z } from "zod";
import { projectInput, requireProject } from "@/lib/control/accounts/teams/access";
import type { Context, Edges } from "@/lib/control/base/context";
import type { Purge } from "@/lib/control/base/db/generated/client";
import { type Page, pageInput, toPage } from "@/lib/control/base/pagination";
import { parseInput } from "@/lib/control/base/parse-input";
import type { PurgeReceipt, RegionReceipt } from "@/lib/protocol/api/receipts";
import { SelvedgeError } from "@/lib/protocol/errors";
import { namedValues } from "@/lib/protocol/purge/urls";

const acknowledgementsSchema = z.array(
  z.object({ region: z.string(), durationMs: z.number().nullable() }),
);

export function toReceipt(edges: Edges, row: Purge): PurgeReceipt {
  const { id, mode, selector, layers, environment, deadlineSeconds } = row;
  const sequence = Number(row.sequence);
  const regions = acknowledgementsSchema
    .parse(row.acknowledgements)
    .map(({ region, durationMs }): RegionReceipt => {
      if (durationMs !== null) return { region, durationMs, status: "acknowledged" };
      return {
        region,
        durationMs,
        status: edges.hasApplied(region, sequence) ? "late" : "pending",
      };
    });
  return {
    id,
    sequence,
    ...({ mode, selector, layers } as Pick<PurgeReceipt, "mode" | "selector" | "layers">),
    values: namedValues(row),
    environment,
    deadlineSeconds,
    actor: { name: row.actorName, via: row.via, tokenName: row.tokenName },
    regions,
    createdAt: row.createdAt.getTime(),
  };
}

export const namedPurgeInput = z.object({ ...projectInput, purge: z.string() });

export async function findPurge(
  ctx: Context,
  projectId: string,
  id: string,
): Promise<PurgeReceipt> {
  const row = await ctx.db.purge.findFirst({ where: { id, projectId } });
  if (!row) throw new SelvedgeError("not_found", `The project has no purge "${id}".`);
  return toReceipt(ctx.edges, row);
}

export async function getPurge(ctx: Context, raw: unknown): Promise<PurgeReceipt> {
  const input = parseInput(namedPurgeInput, raw);
  const project = await requireProject(ctx, input, "team:read");
  return findPurge(ctx, project.id, input.purge);
}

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

import { z } from "zod";
import { requireProject } from "@/lib/control/accounts/teams/access";
import { audit } from "@/lib/control/base/audit";
import { commitChanges, type Live } from "@/lib/control/base/changes/commit-changes";
import type { Context } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import { SelvedgeError } from "@/lib/protocol/errors";
import { LIMITS } from "@/lib/protocol/limits";
import {
  addUsage,
  type InspectedEntry,
  mergeUsage,
  noUsage,
  type RuntimeUsage,
  type Usage,
} from "@/lib/protocol/rpc/runtime-cache";
import { appInput, checkRegion, requireAppAccess } from "./app-environment";

export const runtimeUsageInput = z.object({
  ...appInput,
  region: z.string().optional(),
  search: z.string().max(LIMITS.runtimeKeyCharacters).optional(),
});

export interface RuntimeCacheReport extends RuntimeUsage {
  total: Usage;
}

/** What the edges have counted, and what they hold. Values are left out. */
export async function readRuntimeUsage(ctx: Context, raw: unknown): Promise<RuntimeCacheReport> {
  const input = parseInput(runtimeUsageInput, raw);
  const { id: projectId } = await requireProject(ctx, input, "team:read");
  const { environment, region, search } = input;
  checkRegion(ctx, region);
  const answers = await ctx.edges.ask("runtime-usage", { projectId, environment, region, search });
  if (answers.length === 0)
    throw new SelvedgeError("unavailable", "No edge has answered, and the figures are kept there.");
  const usage = mergeUsage(answers);
  return { ...usage, total: usage.regions.reduce(addUsage, noUsage()) };
}

export const runtimeEntryInput = z.object({
  ...appInput,
  region: z.string({ error: "Name the entry's region." }),
  key: z.string({ error: "Name the entry's key." }).min(1).max(LIMITS.runtimeKeyCharacters),
});

async function requireEntry(ctx: Context, raw: unknown) {
  const input = parseInput(runtimeEntryInput, raw);
  const { id: projectId, team } = await requireAppAccess(ctx, input);
  const { environment, region, key } = input;
  checkRegion(ctx, region);
  return { teamId: team.id, entry: { projectId, environment, region, key } };
}

/** One entry with its value. Looking does not count as a read. */
export async function inspectRuntimeEntry(ctx: Context, raw: unknown): Promise<InspectedEntry> {
  const { entry } = await requireEntry(ctx, raw);
  const found = (await ctx.edges.ask("runtime-entry", entry)).find(Boolean);
  if (found) return found;
  throw new SelvedgeError("not_found", "The entry is gone: expired, evicted or deleted.");
}

/** Deletes one entry in one region. An entry that is already gone is no error. */
export async function deleteRuntimeEntry(ctx: Context, raw: unknown): Promise<Live<object>> {
  const { teamId, entry } = await requireEntry(ctx, raw);
  const { projectId, ...details } = entry;
  return commitChanges(ctx, async (tx, append) => {
    await audit(tx, ctx, { action: "cache.delete-entry", teamId, projectId, details });
    await append({ kind: "runtime-entry-removed", entry });
    return {};
  });
}

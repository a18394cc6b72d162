import type { z } from "zod";
import { requireProject } from "@/lib/control/accounts/teams/access";
import { auditProject } from "@/lib/control/base/audit";
import type { Context } from "@/lib/control/base/context";
import { parseInput, wholeNumber } from "@/lib/control/base/parse-input";
import { SelvedgeError } from "@/lib/protocol/errors";
import { LIMITS } from "@/lib/protocol/limits";
import {
  describeWarming,
  type JobProgress,
  mergeProgress,
  whyNotWarmed,
} from "@/lib/protocol/rpc/jobs";
import { askEdges, jobProgress } from "../edges/ask-edges";
import { findPurge, namedPurgeInput } from "./purge-history";

export const warmPurgeInput = namedPurgeInput.extend({
  /** How many copies to fetch in each region. */
  limit: wholeNumber(1, LIMITS.warmedCopies).default(100),
  /** Over all regions. */
  perSecond: wholeNumber(1, LIMITS.subrequestsPerSecond).default(10),
});

export interface Warming {
  /** Null if it was never warmed, or the edges have restarted since. */
  warming: JobProgress | null;
  /** Why a warming that was just asked for has nothing to fetch. */
  reason?: string;
}

/** Finds a purge, and checks the permission that it needed, which warming needs too. */
async function requirePurge(ctx: Context, input: z.output<typeof namedPurgeInput>) {
  const project = await requireProject(ctx, input, "purge:preview");
  const purge = await findPurge(ctx, project.id, input.purge);
  if (purge.environment !== "preview") await requireProject(ctx, input, "purge:production");
  return { project, purge };
}

/** Has the edges fetch again the most requested of the copies that a purge reached. It answers once they have begun. */
export async function warmPurge(ctx: Context, raw: unknown): Promise<Warming> {
  const { limit, perSecond, ...input } = parseInput(warmPurgeInput, raw);
  const { project, purge } = await requirePurge(ctx, input);
  const { sequence, environment, layers, selector, values } = purge;
  const id = { projectId: project.id, name: purge.id };
  const { length: edges } = await askEdges(ctx, "errand", id);
  const answers = await askEdges(ctx, "warm", {
    ...{ ...id, sequence, environment, layers, selector, values, limit },
    perSecond: perSecond / Math.max(1, edges),
  });
  const warming = mergeProgress(answers);
  if (!warming && answers.length > 0)
    throw new SelvedgeError(
      "conflict",
      `The project has ${LIMITS.warmingsWaiting} warmings under way or waiting. Try again when one has ended.`,
    );
  await auditProject(ctx.db, ctx, project, "cache.warm", {
    id: purge.id,
    selector,
    values,
    environment,
    copies: warming?.total,
    perSecond,
  });
  if (!warming || warming.total > 0) return { warming };
  return { warming, reason: whyNotWarmed(purge) ?? describeWarming(warming) };
}

export async function readWarming(ctx: Context, raw: unknown): Promise<Warming> {
  const input = parseInput(namedPurgeInput, raw);
  const { id: projectId } = await requireProject(ctx, input, "team:read");
  return { warming: await jobProgress(ctx, { projectId, name: input.purge }) };
}

export async function stopWarming(ctx: Context, raw: unknown): Promise<Warming> {
  const { project, purge } = await requirePurge(ctx, parseInput(namedPurgeInput, raw));
  const id = { projectId: project.id, name: purge.id };
  return { warming: await jobProgress(ctx, { ...id, stop: true }) };
}

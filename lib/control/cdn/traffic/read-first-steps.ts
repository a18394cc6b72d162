import { z } from "zod";
import { projectInput, requireProject } from "@/lib/control/accounts/teams/access";
import type { Context } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import { type Explanation, explainReason } from "@/lib/protocol/cache/explain";
import { BYPASS_REASONS, type Reason, UNSTORED_REASONS } from "@/lib/protocol/cache/reasons";
import type { Counts } from "@/lib/protocol/traffic/tally";
import { cacheProfileOf } from "../projects/read-projects";

/** How far a project has come towards its first HIT and its first purge. */
export interface FirstSteps {
  deployed: boolean;
  requested: boolean;
  hit: boolean;
  purged: boolean;
  /** Before the first HIT: what most often kept the latest requests out of the cache. */
  obstacle: Reason | null;
  /** Of the obstacle. */
  explanation: Explanation | null;
}

export const readFirstStepsInput = z.object({
  ...projectInput,
  /** Whether to ask the edges for what they have not reported yet, which waits for a silent one. */
  fresh: z.stringbool().default(true),
});

/** Finds a count of hits in a slice's JSON. It cannot match a path, in which a quote is escaped. */
const HAS_HITS = '"HIT":';

function obstacleIn({ reasons }: Counts): Reason | null {
  const [commonest] = (Object.entries(reasons) as [Reason, number][])
    .filter(([reason]) => reason in BYPASS_REASONS || reason in UNSTORED_REASONS)
    .sort(([, one], [, other]) => other - one);
  return commonest?.[0] ?? null;
}

export async function readFirstSteps(ctx: Context, raw: unknown): Promise<FirstSteps> {
  const input = parseInput(readFirstStepsInput, raw);
  const { id: projectId } = await requireProject(ctx, input, "team:read");
  if (input.fresh) await ctx.edges.ask("report-traffic", {});
  const { db } = ctx;
  const [deployment, latest, hit, purge] = await Promise.all([
    db.deployment.findFirst({ where: { liveIn: { id: projectId } }, select: { id: true } }),
    db.trafficSlice.findFirst({
      where: { projectId },
      orderBy: [{ startsAt: "desc" }, { id: "desc" }],
    }),
    db.trafficSlice.findFirst({
      where: { projectId, counts: { contains: HAS_HITS } },
      select: { id: true },
    }),
    db.purge.findFirst({ where: { projectId }, select: { id: true } }),
  ]);
  const obstacle = latest && !hit ? obstacleIn(JSON.parse(latest.counts)) : null;
  return {
    deployed: deployment !== null,
    requested: latest !== null,
    hit: hit !== null,
    purged: purge !== null,
    obstacle,
    explanation: obstacle && explainReason(obstacle, await cacheProfileOf(db, projectId)),
  };
}

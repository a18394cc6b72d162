/** The rest of what `vercel firewall overview` asks for. Selvedge detects no attacks and has no attack mode. */
import { z } from "zod";
import {
  projectInput,
  projectScopeInput,
  requireProject,
} from "@/lib/control/accounts/teams/access";
import type { Context } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import { UNSUPPORTED } from "@/lib/protocol/firewall/unsupported";
import { FIREWALL_METRIC, type MetricRow } from "@/lib/protocol/firewall/views";
import { sumOf } from "@/lib/protocol/traffic/firewall-counts";
import type { Counts } from "@/lib/protocol/traffic/tally";

export async function listAlerts(ctx: Context, raw: unknown): Promise<object[]> {
  await requireProject(ctx, parseInput(projectScopeInput, raw), "team:read");
  return [];
}

export const attackModeInput = z.object({
  ...projectInput,
  attackModeEnabled: z.literal(false, UNSUPPORTED.attackMode),
});

export async function endAttackMode(ctx: Context, raw: unknown) {
  await requireProject(ctx, parseInput(attackModeInput, raw), "firewall:publish");
  return { attackModeEnabled: false, attackModeUpdatedAt: 0 };
}

/** Vercel's CLI leaves a table out if its refusal has the words "does not support". */
const ONLY = `Selvedge does not support this. It counts ${FIREWALL_METRIC} for one project, by wafAction or by wafRuleId, with no filter.`;

/** Asks only that the two dimensions are not empty, which they never are. */
const IDLE_FILTER = /^\(?waf(Action|RuleId)!=""\)?( AND \(waf(Action|RuleId)!=""\))?$/;

const time = z.iso.datetime({ offset: true }).transform((text) => new Date(text));

export const metricsInput = z.object({
  scope: z.object({
    ownerId: z.string().optional(),
    projectIds: z.array(z.string()).length(1, ONLY),
  }),
  timeRange: z.object({ start: time, end: time }),
  metrics: z.object({
    value: z.object(
      { metric: z.literal(FIREWALL_METRIC, ONLY), aggregation: z.literal("count", ONLY) },
      ONLY,
    ),
  }),
  groupBy: z
    .array(z.enum(["wafAction", "wafRuleId"], ONLY))
    .max(1, ONLY)
    .default([]),
  filter: z.string().regex(IDLE_FILTER, ONLY).optional(),
  bucketSeconds: z.int().min(60).max(86_400).optional(),
  rowLimit: z.int().min(1).optional(),
  seriesSelection: z.object({ limit: z.int().min(1) }).optional(),
});

/** Each request once, by what the firewall did to it; or each match, by its rule. */
function amountsOf({ requests, firewall }: Counts, dimension?: string): [string, number][] {
  if (dimension === "wafRuleId")
    return (firewall?.matches ?? []).map(([id, { actions }]) => [id, sumOf(actions)]);
  const { allow: _, ...effects } = firewall?.actions ?? {};
  const allow = requests - (effects.log ?? 0) - (effects.bypass ?? 0);
  return Object.entries({ allow, ...effects }).map(([name, count]) => [
    dimension ? name : "",
    count,
  ]);
}

/** The firewall's counts, in both environments. A stored slice counts in the bucket in which it starts. */
export async function queryMetrics(
  ctx: Context,
  raw: unknown,
): Promise<{ summary: MetricRow[]; series: MetricRow[] }> {
  const { scope, timeRange, groupBy, bucketSeconds, ...input } = parseInput(metricsInput, raw);
  const [[project = ""], [dimension]] = [scope.projectIds, groupBy];
  const { id: projectId } = await requireProject(
    ctx,
    { team: scope.ownerId, project },
    "team:read",
  );
  await ctx.edges.ask("report-traffic", {});
  const slices = await ctx.db.trafficSlice.findMany({
    where: { projectId, startsAt: { gte: timeRange.start, lt: timeRange.end } },
    select: { startsAt: true, counts: true },
    orderBy: { startsAt: "asc" },
  });

  const stepMs = (bucketSeconds ?? 1) * 1000;
  const groups = new Map<string, { total: number; buckets: Map<number, number> }>();
  for (const { startsAt, counts } of slices) {
    const bucket = +startsAt - ((+startsAt - +timeRange.start) % stepMs);
    for (const [name, count] of amountsOf(JSON.parse(counts), dimension)) {
      const group = groups.get(name) ?? { total: 0, buckets: new Map() };
      group.total += count;
      if (bucketSeconds) group.buckets.set(bucket, (group.buckets.get(bucket) ?? 0) + count);
      groups.set(name, group);
    }
  }
  const busiest = [...groups]
    .sort(([, one], [, other]) => other.total - one.total)
    .slice(0, input.rowLimit ?? input.seriesSelection?.limit);
  const row = (name: string, value: number) => ({
    dimensions: dimension ? { [dimension]: name } : {},
    values: { value },
  });
  return {
    summary: busiest.map(([name, { total }]) => row(name, total)),
    series: busiest.flatMap(([name, { buckets }]) =>
      [...buckets].map(([atMs, count]) => ({
        ...row(name, count),
        timestamp: new Date(atMs).toISOString(),
      })),
    ),
  };
}

import { z } from "zod";
import {
  projectInput,
  projectScopeInput,
  requireProject,
} from "@/lib/control/accounts/teams/access";
import type { Context, Services } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import { type Explanations, explainReasons } from "@/lib/protocol/cache/explain";
import type { Reason } from "@/lib/protocol/cache/reasons";
import { type Environment, environmentSchema } from "@/lib/protocol/log/sites";
import { type Counts, type StoredCounts, Tally } from "@/lib/protocol/traffic/tally";
import { cacheProfileOf } from "../projects/read-projects";
import { type Marker, readMarkers } from "./read-markers";
import { startOf } from "./roll-up";

/** The charts' ranges. Each ends before the age at which slices are merged into ones longer than its step. */
const RANGES = {
  "5m": { steps: 60, stepSeconds: 5 },
  "1h": { steps: 60, stepSeconds: 60 },
  "24h": { steps: 48, stepSeconds: 1800 },
  "7d": { steps: 28, stepSeconds: 21_600 },
  "30d": { steps: 30, stepSeconds: 86_400 },
} as const;

export type Range = keyof typeof RANGES;

export const readTrafficInput = z.object({
  ...projectInput,
  range: z.enum(["5m", "1h", "24h", "7d", "30d"]).default("1h"),
  environment: environmentSchema.default("production"),
  region: z.string().optional(),
});

export type Totals = Omit<Counts, "paths" | "rules" | "reasons" | "firewall">;

export interface Traffic {
  fromMs: number;
  stepSeconds: number;
  total: Counts;
  /** Of each reason in `total`. */
  explanations: Explanations;
  /** One for each step, oldest first. The last is still running. */
  series: (Totals & { startsAtMs: number })[];
  regions: (Totals & Pick<Counts, "reasons"> & { region: string })[];
  markers: Marker[];
}

function totalsOf(tally: Tally): Totals {
  const { requests, bytes, originFetches, results, statuses, latency } = tally.toCounts();
  return { requests, bytes, originFetches, results, statuses, latency };
}

/** A project's slices over a range, up to this moment, each with its step. The caller has checked who is asking. */
export async function readTrafficSlices(
  { db, edges }: Services,
  range: Range,
  place: { projectId: string; environment?: Environment; region?: string },
) {
  const { steps, stepSeconds } = RANGES[range];
  const stepMs = stepSeconds * 1000;
  await edges.ask("report-traffic", {});
  const fromMs = startOf(Date.now(), stepSeconds).getTime() - (steps - 1) * stepMs;
  const rows = await db.trafficSlice.findMany({
    where: { ...place, startsAt: { gte: new Date(fromMs) } },
    select: { region: true, startsAt: true, counts: true },
  });
  const slices = rows.map(({ region, startsAt, counts }) => ({
    region,
    // An edge's clock may run ahead of this one.
    step: Math.min(steps - 1, Math.floor((+startsAt - fromMs) / stepMs)),
    counts: JSON.parse(counts) as StoredCounts,
  }));
  return { fromMs, steps, stepSeconds, slices };
}

/** A project's traffic over a range, up to this moment. */
export async function readTraffic(ctx: Context, raw: unknown): Promise<Traffic> {
  const input = parseInput(readTrafficInput, raw);
  const { id: projectId } = await requireProject(ctx, input, "team:read");
  const { environment, region } = input;
  const place = { projectId, environment, region };
  const { fromMs, steps, stepSeconds, slices } = await readTrafficSlices(ctx, input.range, place);

  const total = new Tally(Number.POSITIVE_INFINITY);
  const series = Array.from({ length: steps }, () => new Tally(0));
  const named = region ? [region] : [...ctx.edges.regions, ...slices.map((one) => one.region)];
  const regions = new Map(named.map((name) => [name, new Tally(0)]));
  for (const slice of slices)
    for (const tally of [total, regions.get(slice.region), series[slice.step]])
      tally?.merge(slice.counts);
  const counts = total.toCounts();
  const reasons = Object.keys(counts.reasons) as Reason[];
  return {
    fromMs,
    stepSeconds,
    total: counts,
    explanations: explainReasons(reasons, await cacheProfileOf(ctx.db, projectId)),
    series: series.map((tally, step) => ({
      startsAtMs: fromMs + step * stepSeconds * 1000,
      ...totalsOf(tally),
    })),
    regions: [...regions].map(([name, tally]) => ({
      region: name,
      ...totalsOf(tally),
      reasons: tally.toCounts().reasons,
    })),
    markers: await readMarkers(ctx.db, projectId, environment, fromMs),
  };
}

export interface RuleMatches {
  /** By rule id. A rule that has not matched is absent. */
  rules: Record<string, { matches: number; lastAtMs: number }>;
}

/** How often each rule has matched in production in the last 30 days, and when it last did. */
export async function readRuleMatches(ctx: Context, raw: unknown): Promise<RuleMatches> {
  const { total } = await readTraffic(ctx, { ...parseInput(projectScopeInput, raw), range: "30d" });
  return { rules: Object.fromEntries(total.rules) };
}

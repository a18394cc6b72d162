import { z } from "zod";
import type { Context } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import { type Discount, type Item, type Metric, partnerIdOf } from "../contract/billing";
import { installationInput, requireInstallation } from "../model/installation";
import { WHOLE_INSTALLATION } from "../model/plans";
import { requireResource } from "../model/resource";
import { totalOf } from "./money";

const DAYS_SHOWN = 31;

export const getUsageInput = z.object({
  ...installationInput,
  /** Without it, what the provider reports for the installation as a whole. */
  resource: z.string().optional(),
});

/** The provider's billing data: each metric by day, and the charges so far in the newest period. */
export async function getUsage(ctx: Context, raw: unknown) {
  const { resource, ...input } = parseInput(getUsageInput, raw);
  const { id, teamId } = await requireInstallation(ctx, input, "team:read");
  const partnerId = resource
    ? (await requireResource(ctx, { team: teamId, resource }, "team:read")).partnerId
    : WHOLE_INSTALLATION;
  const own = <Line extends { resourceId?: string }>(lines: unknown) =>
    (lines as Line[]).filter((line) => partnerIdOf(line, id) === partnerId);
  const days = await ctx.db.usageDay.findMany({
    where: { installationId: id },
    orderBy: { day: "desc" },
    take: DAYS_SHOWN,
  });

  const metrics = new Map<string, Metric & { days: { day: string; value: number }[] }>();
  for (const { day, usage } of days) {
    for (const metric of own<Metric>(usage)) {
      const series = metrics.get(metric.name) ?? { ...metric, days: [] };
      if (series.days[0]?.day !== day) series.days.unshift({ day, value: metric.dayValue });
      metrics.set(metric.name, series);
    }
  }
  const [newest] = days;
  const items = own<Item>(newest?.items ?? []);
  const discounts = own<Discount>(newest?.discounts ?? []);
  return {
    period: newest
      ? { start: newest.periodStart.getTime(), end: newest.periodEnd.getTime() }
      : null,
    reportedAt: newest?.timestamp.getTime() ?? null,
    metrics: [...metrics.values()],
    items,
    discounts,
    total: totalOf(items, discounts),
  };
}
export type Usage = Awaited<ReturnType<typeof getUsage>>;

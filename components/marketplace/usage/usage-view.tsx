import { LinesTable } from "@/components/marketplace/billing/lines-table";
import { Card, CardBody } from "@/components/ui/card";
import { Progress } from "@/components/ui/progress";
import {
  formatMoment,
  formatPeriod,
  formatQuantity,
} from "@/lib/control/marketplace/billing/format";
import type { Usage } from "@/lib/control/marketplace/billing/read-usage";
import type { MetricSeries } from "./series";
import { UsageChart } from "./usage-chart";

function MetricCard({ metric }: { metric: MetricSeries }) {
  const { name, units, type, periodValue, planValue } = metric;
  const over = planValue !== undefined && periodValue > planValue;
  return (
    <Card title={name} className="wrap-anywhere flex flex-col">
      <CardBody className="-mt-2 flex flex-1 flex-col gap-4">
        <p className="text-muted">
          <span className="mr-1 font-semibold text-2xl text-ink tabular-nums tracking-tight">
            {formatQuantity(periodValue)}
          </span>{" "}
          {units}
          {type === "interval" && " this period"}
        </p>
        {planValue ? (
          <Progress
            label={`${over ? "Over" : "Of"} the plan's ${formatQuantity(planValue)} ${units}`}
            share={Math.max(0, Math.min(periodValue / planValue, 1))}
          />
        ) : null}
        <UsageChart metric={metric} />
      </CardBody>
    </Card>
  );
}

export function hasUsage({ metrics, items, discounts }: Usage): boolean {
  return metrics.length + items.length + discounts.length > 0;
}

/** What a provider has reported. It draws nothing if there is no report. */
export function UsageView({ usage, provider }: { usage: Usage; provider: string }) {
  const { metrics, items, discounts, total, period, reportedAt } = usage;
  if (!hasUsage(usage) || !period || !reportedAt) return null;
  return (
    <>
      <p className="text-[13px] text-muted">
        Usage for {formatPeriod(period)}, as {provider} reported it on {formatMoment(reportedAt)}.
      </p>
      {metrics.length > 0 && (
        <div className="grid gap-5 lg:grid-cols-2 [&>:last-child:nth-child(odd)]:col-span-full">
          {metrics.map((metric) => (
            <MetricCard key={metric.name} metric={metric} />
          ))}
        </div>
      )}
      {items.length + discounts.length > 0 && (
        <Card title="Charges so far" description="An estimate. Only an invoice is charged.">
          <LinesTable items={items} discounts={discounts} totals={[["Estimated total", total]]} />
        </Card>
      )}
    </>
  );
}

"use client";

import { Area, Bar, CartesianGrid, ComposedChart, Tooltip, XAxis, YAxis } from "recharts";
import { formatDay, formatQuantity } from "@/lib/control/marketplace/billing/format";
import { everyDay, type MetricSeries } from "./series";

const TICK = { fill: "var(--color-muted)", fontSize: 12 };
const AXIS = { tick: TICK, tickLine: false, axisLine: false };
const COMPACT = new Intl.NumberFormat("en", { notation: "compact", maximumFractionDigits: 2 });
const ACCENT = "var(--color-accent)";

/** Bars for what is counted each day, and a line for a level or a rate. */
export function UsageChart({ metric }: { metric: MetricSeries }) {
  return (
    <ComposedChart
      responsive
      title={`${metric.name}, by day`}
      data={everyDay(metric.days)}
      margin={{ top: 8, right: 8, bottom: 0, left: 0 }}
      className="mt-auto h-44 w-full"
    >
      <CartesianGrid vertical={false} stroke="var(--color-line)" />
      <XAxis
        dataKey="day"
        {...AXIS}
        minTickGap={32}
        tickFormatter={(day) => formatDay(day).slice(0, -6)}
      />
      <YAxis {...AXIS} width={44} tickCount={4} tickFormatter={(value) => COMPACT.format(value)} />
      <Tooltip
        isAnimationActive={false}
        cursor={{ stroke: "var(--color-line-strong)" }}
        content={({ label, payload: [point] }) =>
          point && (
            <p className="rounded-md bg-ink px-2.5 py-1.5 text-canvas text-xs">
              {formatDay(String(label))}: {formatQuantity(Number(point.value))} {metric.units}
            </p>
          )
        }
      />
      {metric.type === "interval" ? (
        <Bar
          dataKey="value"
          fill={ACCENT}
          radius={[2, 2, 0, 0]}
          maxBarSize={24}
          isAnimationActive={false}
        />
      ) : (
        <Area
          dataKey="value"
          stroke={ACCENT}
          strokeWidth={2}
          fill={ACCENT}
          fillOpacity={0.12}
          dot={{ r: 1.5, fillOpacity: 1 }}
          isAnimationActive={false}
        />
      )}
    </ComposedChart>
  );
}

"use client";

import {
  Bar,
  CartesianGrid,
  ComposedChart,
  Line,
  ReferenceLine,
  Tooltip,
  XAxis,
  YAxis,
} from "recharts";
import { Card } from "@/components/ui/card";
import { cn } from "@/components/ui/cn";
import type { Marker } from "@/lib/control/cdn/traffic/read-markers";
import { Legend, Swatch } from "./legend";
import { MARKER_KINDS, type Measure } from "./measures";

const DAY_SECONDS = 86_400;
const LEAST_STEPS = 12;
const MARKERS_IN_TIP = 3;
const AXIS = {
  axisLine: false,
  tickLine: false,
  tick: { fill: "var(--color-muted)", fontSize: 11 },
};

type Step = { startsAtMs: number; markers: Marker[] };

interface Timeline<Counted> {
  series: (Counted & { startsAtMs: number; requests: number })[];
  markers: Marker[];
  stepSeconds: number;
}

/** Each step with its changes. Those from before the project was made are left out, so that a new one fills its charts. */
export function toSteps<Counted>(
  { series, markers, stepSeconds }: Timeline<Counted>,
  createdAtMs: number,
): (Counted & Step)[] {
  const stepMs = stepSeconds * 1000;
  return series
    .filter(
      ({ startsAtMs, requests }, index) =>
        requests > 0 || startsAtMs + stepMs > createdAtMs || index >= series.length - LEAST_STEPS,
    )
    .map((step) => ({
      ...step,
      markers: markers.filter(({ atMs }) => atMs - (atMs % stepMs) === step.startsAtMs),
    }));
}

/** Steps of a day start at midnight UTC, so their dates are UTC's. */
function timeFormats(stepSeconds: number) {
  const format = (options: Intl.DateTimeFormatOptions) =>
    new Intl.DateTimeFormat("en", { hourCycle: "h23", ...options }).format;
  const date = { month: "short", day: "numeric" } as const;
  const second = stepSeconds < 60 ? "2-digit" : undefined;
  const time = { hour: "2-digit", minute: "2-digit", second } as const;
  if (stepSeconds >= DAY_SECONDS) {
    const day = format({ ...date, timeZone: "UTC" });
    return { tick: day, whole: (atMs: number) => `${day(atMs)} (UTC)` };
  }
  return { tick: format(stepSeconds > 3600 ? date : time), whole: format({ ...date, ...time }) };
}

function Tip<Counted>({
  step,
  measure,
  when,
}: {
  step: Counted & Step;
  measure: Measure<Counted>;
  when: string;
}) {
  const more = step.markers.length - MARKERS_IN_TIP;
  return (
    <div className="flex w-48 flex-col gap-1 rounded-md border bg-raised px-2.5 py-2 text-xs shadow-pop">
      <p className="font-medium">{when}</p>
      {measure.series.map(({ name, colour, of }) => {
        const value = of(step);
        return (
          <p key={name} className="flex items-center gap-1.5">
            <Swatch colour={colour} /> <span className="mr-auto text-muted">{name}</span>
            <span className="tabular-nums">
              {value === undefined ? "–" : measure.format(value)}
            </span>
          </p>
        );
      })}
      {step.markers.slice(0, MARKERS_IN_TIP).map(({ id, kind, summary }) => (
        <p key={id} className="flex items-center gap-1.5 border-t pt-1">
          <Swatch colour={MARKER_KINDS[kind].colour} isMarker />
          <span className="truncate">{summary}</span>
        </p>
      ))}
      {more > 0 && <p className="text-muted">and {more} more</p>}
    </div>
  );
}

function kindsOf(markers: Marker[]) {
  const kinds = Object.entries(MARKER_KINDS);
  return kinds.filter(([kind]) => markers.some((one) => one.kind === kind)).map(([, look]) => look);
}

/** A diamond for each kind of change, at the top of a step's line. */
function Pins({ step, viewBox }: { step: Step; viewBox?: { x: number; y: number } }) {
  if (!viewBox) return null;
  return kindsOf(step.markers).map(({ name, colour }, index) => (
    <path
      key={name}
      d={`M${viewBox.x} ${viewBox.y - 8 + 10 * index}l4 4l-4 4l-4 -4z`}
      fill={colour}
      data-marker={name}
    />
  ));
}

/** A hit and a miss are a hundredfold apart, and on an even scale the median would lie on the axis. */
function logarithmic<Counted>(steps: Counted[], series: Measure<Counted>["series"]) {
  const values = steps.flatMap((step) => series.map(({ of }) => of(step) ?? 0));
  const top = Math.max(1, Math.ceil(Math.log10(Math.max(...values))));
  const ticks = [0.1, 10 ** Math.floor((top - 1) / 2), 10 ** top];
  return { scale: "log" as const, domain: [0.1, 10 ** top], ticks, allowDecimals: true };
}

interface ChartProps<Counted> {
  measure: Measure<Counted>;
  steps: (Counted & Step)[];
  stepSeconds: number;
  /** The main chart is taller, and explains the markers. */
  isMain?: boolean;
  className?: string;
}

export function TimeChart<Counted>({
  measure,
  steps,
  stepSeconds,
  isMain,
  className,
}: ChartProps<Counted>) {
  const { title, series, shape } = measure;
  const time = timeFormats(stepSeconds);
  const marked = steps.filter(({ markers }) => markers.length > 0);
  const kinds = isMain ? kindsOf(marked.flatMap(({ markers }) => markers)) : [];
  return (
    <Card className={cn("flex flex-col overflow-visible", className)}>
      <div className="flex flex-wrap items-center justify-between gap-x-3 gap-y-1 px-5 pt-4">
        <h2 className={cn("font-medium", isMain && "text-[15px]")}>{title}</h2>
        {series.length > 1 && (
          <Legend items={[...series, ...kinds.map((kind) => ({ ...kind, isMarker: true }))]} />
        )}
      </div>
      <div className={cn("relative mx-3 mt-2 mb-2 flex-1", isMain ? "min-h-52" : "min-h-28")}>
        <ComposedChart
          responsive
          aria-label={`${title} over time`}
          data={steps}
          barCategoryGap="14%"
          margin={{ top: 12, right: 8, bottom: 0, left: 4 }}
          style={{ position: "absolute", width: "100%", height: "100%" }}
        >
          <CartesianGrid vertical={false} stroke="var(--color-line)" />
          <XAxis
            {...AXIS}
            dataKey="startsAtMs"
            tickFormatter={(atMs: number) => time.tick(atMs)}
            minTickGap={36}
            height={22}
          />
          <YAxis
            {...AXIS}
            width="auto"
            tickCount={isMain ? 5 : 3}
            allowDecimals={false}
            {...(shape === "lines" && logarithmic(steps, series))}
            tickFormatter={(value: number) =>
              value ? measure.tick(value).replace(" ", "\u00a0") : "0"
            }
          />
          <Tooltip
            isAnimationActive={false}
            filterNull={false}
            cursor={{ stroke: "var(--color-line-strong)" }}
            wrapperStyle={{ zIndex: 10 }}
            content={({ label }) => {
              const step = steps.find(({ startsAtMs }) => startsAtMs === label);
              return (
                step && <Tip step={step} measure={measure} when={time.whole(step.startsAtMs)} />
              );
            }}
          />
          {series.map(({ name, colour, of }) =>
            shape === "bars" ? (
              <Bar key={name} dataKey={of} stackId="all" fill={colour} isAnimationActive={false} />
            ) : (
              <Line
                key={name}
                dataKey={of}
                type="monotone"
                stroke={colour}
                strokeWidth={1.75}
                // A step between two empty ones has no line, and shows only by its dot.
                dot={{ r: 1.25, fill: colour, strokeWidth: 0 }}
                activeDot={{ r: 3, strokeWidth: 0 }}
                isAnimationActive={false}
              />
            ),
          )}
          {marked.map((step) => (
            <ReferenceLine
              key={step.startsAtMs}
              x={step.startsAtMs}
              stroke="var(--color-muted)"
              strokeOpacity={0.55}
              strokeDasharray="2 3"
              label={<Pins step={step} />}
            />
          ))}
        </ComposedChart>
      </div>
    </Card>
  );
}

import { formatBytes, formatCount, formatMs, formatShare } from "@/components/ui/format";
import type { Marker } from "@/lib/control/cdn/traffic/read-markers";
import type { Totals } from "@/lib/control/cdn/traffic/read-traffic";
import { type Counts, latencyPercentile } from "@/lib/protocol/traffic/tally";

export function hitsOf({ results }: Totals): number {
  return (results.HIT ?? 0) + (results.STALE ?? 0);
}

/** A visitor whom protection stopped never reached the cache. */
export function formatHitRatio(totals: Totals & Pick<Counts, "reasons">): string {
  return formatShare(hitsOf(totals), totals.requests - (totals.reasons.protected ?? 0));
}

interface Series<Step> {
  name: string;
  colour: string;
  of(step: Step): number | undefined;
}

/** What one chart draws: bars that stack, or lines on a logarithmic scale. */
export interface Measure<Step = Totals> {
  title: string;
  shape: "bars" | "lines";
  series: Series<Step>[];
  format(value: number): string;
  /** Shorter, for the axis. */
  tick(value: number): string;
}

const COMPACT = new Intl.NumberFormat("en", { notation: "compact" });
export const COUNTS = { shape: "bars", format: formatCount, tick: COMPACT.format } as const;
export const [MAIN, SOFT, AMBER, RED, GREY] = [
  "var(--color-chart)",
  "var(--color-chart-soft)",
  "var(--color-chart-warn)",
  "var(--color-chart-bad)",
  "var(--color-line-strong)",
];

export const REQUESTS: Measure = {
  ...COUNTS,
  title: "Requests",
  series: [
    { name: "Hit", colour: MAIN, of: ({ results }) => results.HIT ?? 0 },
    { name: "Stale", colour: SOFT, of: ({ results }) => results.STALE ?? 0 },
    {
      name: "Miss",
      colour: AMBER,
      of: (totals) => totals.requests - hitsOf(totals) - (totals.results.BYPASS ?? 0),
    },
    { name: "Bypass", colour: GREY, of: ({ results }) => results.BYPASS ?? 0 },
  ],
};

export const DETAILS: Measure[] = [
  {
    title: "Latency",
    shape: "lines",
    format: formatMs,
    tick: (ms) => (ms >= 1000 ? `${ms / 1000} s` : `${ms} ms`),
    series: [
      { name: "p50", colour: MAIN, of: ({ latency }) => latencyPercentile(latency, 0.5) },
      { name: "p95", colour: SOFT, of: ({ latency }) => latencyPercentile(latency, 0.95) },
      { name: "p99", colour: AMBER, of: ({ latency }) => latencyPercentile(latency, 0.99) },
    ],
  },
  {
    title: "Bandwidth",
    shape: "bars",
    format: formatBytes,
    tick: (bytes) => formatBytes(bytes).replace(/(?<=\d\d)\.\d/, ""),
    series: [{ name: "Sent", colour: SOFT, of: ({ bytes }) => bytes }],
  },
  {
    ...COUNTS,
    title: "Origin load",
    series: [{ name: "Fetches", colour: AMBER, of: ({ originFetches }) => originFetches }],
  },
  {
    ...COUNTS,
    title: "Errors",
    series: [
      { name: "5xx", colour: RED, of: ({ statuses }) => statuses["5xx"] ?? 0 },
      { name: "4xx", colour: GREY, of: ({ statuses }) => statuses["4xx"] ?? 0 },
    ],
  },
];

export const MARKER_KINDS: Record<Marker["kind"], { name: string; colour: string }> = {
  purge: { name: "Purge", colour: RED },
  publish: { name: "Publish", colour: "var(--color-good)" },
  deployment: { name: "Deployment", colour: "var(--color-ink)" },
};

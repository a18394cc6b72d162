import { Counter, type Metric, type Registry } from "prom-client";
import type { StoredSlice } from "@/lib/control/base/context";
import { LATENCY_BOUNDS_MS } from "@/lib/protocol/traffic/tally";

/** Later projects share one label, so that no team can grow the scrape without end. */
export const LABELLED_PROJECTS = 100;
const OTHER = { team: "(other)", project: "(other)" };
const PLACE = ["team", "project", "environment", "region"];

/** prom-client's own histogram takes one observation at a time, and edges report whole buckets. */
function histogramOf(name: string, help: string, byRegion: Map<string, number[]>): Metric {
  const values = () =>
    [...byRegion].flatMap(([region, counts]) => {
      let value = 0;
      const buckets = [...LATENCY_BOUNDS_MS.map((ms) => ms / 1000), "+Inf"].map((le, index) => {
        value += counts[index] ?? 0;
        return { metricName: `${name}_bucket`, labels: { region, le }, value };
      });
      return [...buckets, { metricName: `${name}_count`, labels: { region }, value }];
    });
  const described = { name, help, type: "histogram" };
  return { ...described, get: () => ({ ...described, values: values() }) } as unknown as Metric;
}

/** Registers the metrics of traffic, and returns the function that counts a stored slice into them. */
export function trafficMetrics(registry: Registry): (slice: StoredSlice) => void {
  const counter = (name: string, help: string, labelNames: string[]) =>
    new Counter({ name: `selvedge_${name}_total`, help, labelNames, registers: [registry] });
  const requests = counter("requests", "Requests, by x-vercel-cache", [...PLACE, "result"]);
  const responses = counter("responses", "Responses, by class of status", [...PLACE, "status"]);
  const bytes = counter("response_bytes", "Bytes of bodies, as sent", PLACE);
  const fetches = counter("origin_fetches", "Requests that were sent to origins", PLACE);
  const misses = counter("misses", "Requests that the cache did not answer, by why", [
    "team",
    "project",
    "reason",
  ]);
  const firewall = counter(
    "firewall_actions",
    "Requests that the firewall matched, by what it did",
    [...PLACE, "action"],
  );
  const latency = new Map<string, number[]>();
  registry.registerMetric(
    histogramOf("selvedge_first_byte_seconds", "Time until a response's head is ready", latency),
  );
  const labelled = new Set<string>();

  return ({ team, project, environment, region, counts }) => {
    const key = `${team}/${project}`;
    if (labelled.size < LABELLED_PROJECTS) labelled.add(key);
    const owner = labelled.has(key) ? { team, project } : OTHER;
    const place = { ...owner, environment, region };
    for (const [result, count] of Object.entries(counts.results))
      requests.inc({ ...place, result }, count);
    // A series that begins above 0 has no increase, so the first burst of errors would raise no alert.
    for (const [status, count] of Object.entries({ "5xx": 0, ...counts.statuses }))
      responses.inc({ ...place, status }, count);
    for (const [reason, count] of Object.entries(counts.reasons))
      misses.inc({ ...owner, reason }, count);
    for (const [action, count] of Object.entries(counts.firewall?.actions ?? {}))
      firewall.inc({ ...place, action }, count);
    bytes.inc(place, counts.bytes);
    fetches.inc(place, counts.originFetches);
    const sums = latency.get(region) ?? [];
    for (const [bucket, count] of counts.latency.entries())
      sums[bucket] = (sums[bucket] ?? 0) + count;
    latency.set(region, sums);
  };
}

import { Counter, collectDefaultMetrics, Gauge, Registry } from "prom-client";
import { readHead } from "@/lib/control/base/changes/change-log";
import type { Services, StoredSlice } from "@/lib/control/base/context";
import { certificateMetrics } from "./certificate-metrics";
import { nodeMetrics } from "./node-metrics";
import { originMetrics } from "./origin-metrics";
import { trafficMetrics } from "./traffic-metrics";

const GAUGES = {
  edges: "Edges that answered this scrape",
  edge_workers: "Worker processes of those edges that answered",
  edge_lag_changes: "Changes that the region's slowest edge has yet to apply",
  edge_resident_bytes: "Memory of the largest edge process that serves the region",
  cache_bytes: "Memory that cached responses take",
  cache_capacity_bytes: "Memory that cached responses may take",
};

/** An edge's regions share its disk, so these are sums over all edges. */
const DISK_GAUGES = {
  usedBytes: ["bytes", "Disk space that cached responses and Runtime Cache items take"],
  capacityBytes: ["capacity_bytes", "Disk space that they may take"],
  records: ["records", "Copies, items and lists of variants on disk"],
  indexBytes: ["index_bytes", "Memory that it takes to find them"],
  reads: ["reads", "Copies that the running edges have read back from disk"],
} as const;

export interface Metrics {
  contentType: string;
  countTraffic(slice: StoredSlice): void;
  countAccessLogDrops(lines: number): void;
  /** Everything, in Prometheus's text format. */
  scrape(services: Services): Promise<string>;
}

/** What the edges are like now. It is made anew each time, so that a region that has gone leaves nothing behind. */
async function scrapeEdges(services: Services): Promise<string> {
  const { db, edges } = services;
  const registry = new Registry();
  // The counters are worth having even while the database is down.
  const head = await readHead(db).catch(() => undefined);
  const [statuses] = await Promise.all([
    edges.ask("status", {}),
    edges.ask("report-traffic", {}),
    head && certificateMetrics(registry, services).catch(() => {}),
    head && originMetrics(registry, services).catch(() => {}),
  ]);
  await nodeMetrics(registry, services, statuses);
  const sum = (values: number[]) => values.reduce((total, value) => total + value, 0);
  const figures = edges.regions.map((region) => {
    const own = statuses.flatMap(({ regions, ...edge }) =>
      regions.filter((one) => one.region === region).map((one) => ({ ...edge, ...one })),
    );
    const values: Record<keyof typeof GAUGES, number | undefined> = {
      edges: own.length,
      edge_workers: sum(own.map(({ workers = 1 }) => workers)),
      edge_lag_changes: head && Math.max(0, ...own.map((one) => head.sequence - one.sequence)),
      edge_resident_bytes: Math.max(0, ...own.map((one) => one.residentBytes)),
      cache_bytes: sum(own.map((one) => one.usedBytes)),
      cache_capacity_bytes: sum(own.map((one) => one.capacityBytes)),
    };
    return { region, values };
  });
  for (const [name, help] of Object.entries(GAUGES)) {
    const options = { name: `selvedge_${name}`, help, labelNames: ["region"] };
    const gauge = new Gauge({ ...options, registers: [registry] });
    for (const { region, values } of figures) {
      const value = values[name as keyof typeof GAUGES];
      if (value !== undefined) gauge.set({ region }, value);
    }
  }
  for (const [figure, [name, help]] of Object.entries(DISK_GAUGES)) {
    const gauge = new Gauge({ name: `selvedge_disk_cache_${name}`, help, registers: [registry] });
    gauge.set(sum(statuses.map(({ disk }) => disk?.[figure as keyof typeof DISK_GAUGES] ?? 0)));
  }
  return registry.metrics();
}

/** One control plane's metrics. It counts the reports that it stores, so the sum over all of them is exact. */
export function createMetrics(): Metrics {
  const registry = new Registry();
  collectDefaultMetrics({ register: registry });
  const accessLogDrops = new Counter({
    name: "selvedge_access_log_dropped_total",
    help: "Lines that edges could not write to --access-log",
    registers: [registry],
  });
  return {
    contentType: registry.contentType,
    countTraffic: trafficMetrics(registry),
    countAccessLogDrops: (lines) => accessLogDrops.inc(lines),
    scrape: async (services) => `${await scrapeEdges(services)}\n${await registry.metrics()}`,
  };
}

import { Gauge, type Registry } from "prom-client";
import type { Services } from "@/lib/control/base/context";
import { readOriginHealth } from "@/lib/control/cdn/deployments/origin-health";
import { LABELLED_PROJECTS } from "./traffic-metrics";

/** The state of each origin of each production deployment. One that no edge has tried has no series. */
export async function originMetrics(registry: Registry, services: Services): Promise<void> {
  const gauge = new Gauge({
    name: "selvedge_origin_up",
    help: "The share of edge workers that find a production origin up: 1 for all, 0 for none",
    labelNames: ["team", "project", "origin"],
    registers: [registry],
  });
  const deployments = (await readOriginHealth(services)).slice(0, LABELLED_PROJECTS);
  for (const { teamSlug: team, projectName: project, origins } of deployments)
    for (const { url, state, edgesUp, edgesDown } of origins)
      if (state !== "unknown")
        gauge.set({ team, project, origin: url }, edgesUp / (edgesUp + edgesDown));
}

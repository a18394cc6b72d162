import { Gauge, type Registry } from "prom-client";
import type { Services } from "@/lib/control/base/context";
import { isSurelyDown } from "@/lib/control/cdn/alerts/project-conditions";
import { readOriginHealth } from "@/lib/control/cdn/deployments/origin-health";
import { LABELLED_PROJECTS } from "./traffic-metrics";

/** The state of each origin of each production deployment. One whose state is a guess has no series, so that it pages nobody. */
export async function originMetrics(registry: Registry, services: Services): Promise<void> {
  const gauge = new Gauge({
    name: "selvedge_origin_up",
    help: "The share of edge workers that find a production origin up: 1 for all, 0 for none",
    labelNames: ["team", "project", "origin"],
    registers: [registry],
  });
  const deployments = (await readOriginHealth(services)).slice(0, LABELLED_PROJECTS);
  for (const { teamSlug: team, projectName: project, origins, isProbed } of deployments)
    for (const origin of origins) {
      const { url, state, edgesUp, edgesDown } = origin;
      if (state === "up" || isSurelyDown(origin, isProbed))
        gauge.set({ team, project, origin: url }, edgesUp / (edgesUp + edgesDown));
    }
}

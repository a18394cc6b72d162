import type { ProjectRoute } from "@/app/route-props";
import { ClockCard } from "@/components/cdn/simulation/clock-card";
import { FaultCard } from "@/components/cdn/simulation/fault-card";
import { TrafficCard } from "@/components/cdn/simulation/traffic-card";
import { Badge } from "@/components/ui/badge";
import { Page } from "@/components/ui/page";
import { services } from "@/lib/control/base/services";
import { listDeployments } from "@/lib/control/cdn/deployments/deploy";
import { getProject } from "@/lib/control/cdn/projects/read-projects";
import { load } from "@/lib/control/http/load-page";
import { readClock } from "@/lib/control/marketplace/billing/advance-invoice";

export const metadata = { title: "Simulation" };

export default async function SimulationPage({ params }: ProjectRoute) {
  const scope = await params;
  const [project, previews] = await Promise.all([
    load(getProject, scope),
    load(listDeployments, { ...scope, environment: "preview" }),
  ]);
  const { edges, settings } = services();
  const targets = previews.items.map(({ id, hostname }) => ({ id, hostname }));
  return (
    <Page
      title="Simulation"
      badge={<Badge tone="warn">Simulated</Badge>}
      description="The visitors, faults and time here are made up. What the edge does with them is real."
    >
      <TrafficCard projectId={project.id} regions={edges.regions} previews={targets} />
      <FaultCard projectId={project.id} hasPreview={targets.length > 0} />
      <ClockCard
        teamId={project.teamId}
        offsetMs={settings.testClock ? (await readClock(services())).offsetMs : undefined}
      />
    </Page>
  );
}

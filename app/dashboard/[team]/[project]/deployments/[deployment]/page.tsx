import type { ProjectRoute } from "@/app/route-props";
import { DeleteDeployment } from "@/components/cdn/deployments/delete-deployment";
import {
  ConfigCard,
  DeploymentFacts,
  DeploymentWarnings,
} from "@/components/cdn/deployments/deployment-details";
import { MakeLiveButton } from "@/components/cdn/deployments/make-live";
import { OriginsCard } from "@/components/cdn/deployments/origins-card";
import { Page } from "@/components/ui/page";
import { projectPath } from "@/components/workspace/paths";
import { getDeployment } from "@/lib/control/cdn/deployments/deploy";
import { listOrigins } from "@/lib/control/cdn/deployments/origins";
import { getProject } from "@/lib/control/cdn/projects/read-projects";
import { load } from "@/lib/control/http/load-page";

export const metadata = { title: "Deployment" };

export default async function DeploymentPage({ params }: ProjectRoute) {
  const scope = await params;
  const [project, deployment] = await Promise.all([
    load(getProject, scope),
    load(getDeployment, scope),
  ]);
  const origins = deployment.originUrl && (await load(listOrigins, scope));
  return (
    <Page
      title="Deployment"
      parent={{
        label: "All deployments",
        href: projectPath(scope.team, project.name, "deployments"),
      }}
      actions={<MakeLiveButton project={project} deployment={deployment} />}
    >
      <DeploymentWarnings deployment={deployment} />
      <DeploymentFacts deployment={deployment} live={project.production} />
      {origins && <OriginsCard projectId={project.id} deployment={deployment} first={origins} />}
      <ConfigCard deployment={deployment} />
      <DeleteDeployment project={project} deployment={deployment} />
    </Page>
  );
}

import type { ProjectRoute } from "@/app/route-props";
import { DeploymentsTable } from "@/components/deployments/deployments-table";
import { NewDeploymentButton } from "@/components/deployments/new-deployment";
import { NoDeployment } from "@/components/deployments/no-deployment";
import { Card } from "@/components/ui/card";
import { Page } from "@/components/ui/page";
import { load } from "@/lib/http/load-page";
import { listDeployments } from "@/lib/projects/deploy";
import { getProject } from "@/lib/projects/read-projects";

export const metadata = { title: "Deployments" };

export default async function DeploymentsPage({ params }: ProjectRoute) {
  const scope = await params;
  const [project, deployments] = await Promise.all([
    load(getProject, scope),
    load(listDeployments, scope),
  ]);
  const isEmpty = deployments.length === 0;
  return (
    <Page
      title="Deployments"
      description="The latest origins of this project. To change the origin, deploy again."
      actions={!isEmpty && <NewDeploymentButton project={project} />}
    >
      {isEmpty ? (
        <NoDeployment project={project} />
      ) : (
        <Card>
          <DeploymentsTable deployments={deployments} liveId={project.production?.id} />
        </Card>
      )}
    </Page>
  );
}

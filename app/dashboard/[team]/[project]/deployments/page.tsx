import type { ProjectRoute } from "@/app/route-props";
import { DeploymentsTable } from "@/components/cdn/deployments/deployments-table";
import { NewDeploymentButton } from "@/components/cdn/deployments/new-deployment";
import { NoDeployment } from "@/components/cdn/deployments/no-deployment";
import { Card } from "@/components/ui/card";
import { Page } from "@/components/ui/page";
import { projectPath } from "@/components/workspace/paths";
import { getDeployment, listDeployments } from "@/lib/control/cdn/deployments/deploy";
import { getProject } from "@/lib/control/cdn/projects/read-projects";
import { load } from "@/lib/control/http/load-page";

export const metadata = { title: "Deployments" };

export default async function DeploymentsPage({
  params,
  searchParams,
}: ProjectRoute<{ until: string }>) {
  const [scope, { until }] = await Promise.all([params, searchParams]);
  const [project, page] = await Promise.all([
    load(getProject, scope),
    load(listDeployments, { ...scope, until }),
  ]);
  const { production } = project;
  const live = production?.originUrl
    ? await load(getDeployment, { ...scope, deployment: production.id })
    : undefined;
  const isEmpty = page.items.length === 0 && !until;
  return (
    <Page
      title="Deployments"
      description="Each keeps its own address and cache, so going back to one is instant."
      actions={
        !isEmpty && <NewDeploymentButton project={project} config={live?.config ?? undefined} />
      }
    >
      {isEmpty ? (
        <NoDeployment project={project} />
      ) : (
        <Card>
          <DeploymentsTable
            project={project}
            page={page}
            path={projectPath(scope.team, project.name, "deployments")}
            isFirstPage={!until}
          />
        </Card>
      )}
    </Page>
  );
}

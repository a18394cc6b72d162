import type { ProjectRoute } from "@/app/route-props";
import { DeploymentsTable } from "@/components/deployments/deployments-table";
import { NewDeploymentButton } from "@/components/deployments/new-deployment";
import { NoDeployment } from "@/components/deployments/no-deployment";
import { projectPath } from "@/components/shell/paths";
import { Card } from "@/components/ui/card";
import { Page } from "@/components/ui/page";
import { load } from "@/lib/http/load-page";
import { getDeployment, listDeployments } from "@/lib/projects/deploy";
import { getProject } from "@/lib/projects/read-projects";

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

import Link from "next/link";
import type { ProjectRoute } from "@/app/route-props";
import { ConfigCard, DeploymentFacts } from "@/components/deployments/deployment-details";
import { MakeLiveButton } from "@/components/deployments/make-live";
import { projectPath } from "@/components/shell/paths";
import { buttonStyles } from "@/components/ui/button-styles";
import { Page } from "@/components/ui/page";
import { load } from "@/lib/http/load-page";
import { getDeployment } from "@/lib/projects/deploy";
import { getProject } from "@/lib/projects/read-projects";

export const metadata = { title: "Deployment" };

export default async function DeploymentPage({ params }: ProjectRoute) {
  const scope = await params;
  const [project, deployment] = await Promise.all([
    load(getProject, scope),
    load(getDeployment, scope),
  ]);
  const actions = (
    <>
      <Link href={projectPath(scope.team, project.name, "deployments")} className={buttonStyles()}>
        All deployments
      </Link>
      <MakeLiveButton project={project} deployment={deployment} />
    </>
  );
  return (
    <Page title="Deployment" actions={actions}>
      <DeploymentFacts deployment={deployment} live={project.production} />
      <ConfigCard deployment={deployment} />
    </Page>
  );
}

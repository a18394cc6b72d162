import { ArrowUpRight } from "lucide-react";
import { cookies } from "next/headers";
import type { ProjectRoute } from "@/app/route-props";
import { PurgeButton } from "@/components/cdn/cache/purge/purge-button";
import { PurgeHistory } from "@/components/cdn/cache/purge/purge-history";
import { Checklist } from "@/components/cdn/checklist/checklist";
import { DISMISSAL_COOKIE } from "@/components/cdn/checklist/dismissal";
import { NoDeployment } from "@/components/cdn/deployments/no-deployment";
import { ProjectSummary } from "@/components/cdn/projects/project-summary";
import { RequestPanel } from "@/components/cdn/requests/request-panel";
import { TrafficSummary } from "@/components/cdn/traffic/traffic-summary";
import { ProjectAlerts } from "@/components/cdn/webhooks/alerts-view";
import { buttonStyles } from "@/components/ui/button-styles";
import { Callout } from "@/components/ui/callout";
import { Card } from "@/components/ui/card";
import { Link } from "@/components/ui/link";
import { Page } from "@/components/ui/page";
import { projectPath } from "@/components/workspace/paths";
import { services } from "@/lib/control/base/services";
import { readAlerts } from "@/lib/control/cdn/alerts/read-alerts";
import { listPurges } from "@/lib/control/cdn/cache/purge-history";
import { listDeployments } from "@/lib/control/cdn/deployments/deploy";
import { isLocalInstall } from "@/lib/control/cdn/deployments/origin-host";
import { getProject } from "@/lib/control/cdn/projects/read-projects";
import { readFirstSteps } from "@/lib/control/cdn/traffic/read-first-steps";
import { load } from "@/lib/control/http/load-page";
import { isLocalhostName } from "@/lib/protocol/http/addresses";

const RECENT_PURGES = 5;

export async function generateMetadata({ params }: ProjectRoute) {
  return { title: (await params).project };
}

export default async function OverviewPage({ params }: ProjectRoute) {
  const scope = await params;
  const [project, { items: previews }, purges, alerts] = await Promise.all([
    load(getProject, scope),
    load(listDeployments, { ...scope, environment: "preview" }),
    load(listPurges, { ...scope, limit: RECENT_PURGES }),
    load(readAlerts, scope),
  ]);
  const isDismissed = (await cookies()).get(DISMISSAL_COOKIE)?.value === project.id;
  const steps = isDismissed ? undefined : await load(readFirstSteps, { ...scope, fresh: "false" });
  const needsDomain =
    !isLocalInstall(services().settings) &&
    !project.answersUnknownHosts &&
    project.hostnames.every(isLocalhostName);
  const actions = (
    <>
      <PurgeButton projectId={project.id} />
      <a href={project.url} target="_blank" rel="noreferrer" className={buttonStyles()}>
        Visit <ArrowUpRight />
      </a>
    </>
  );
  const history = (
    <Link
      href={projectPath(scope.team, project.name, "settings/caches")}
      className={buttonStyles({ size: "sm" })}
    >
      View all
    </Link>
  );

  return (
    <Page title={project.name} actions={project.production && actions}>
      <ProjectAlerts projectId={project.id} first={alerts} />
      {needsDomain && (
        <Callout>
          Browsers find a .localhost name only on the server itself.{" "}
          <Link
            href={projectPath(scope.team, project.name, "settings/domains")}
            className="font-medium underline"
          >
            Add a domain
          </Link>{" "}
          for your visitors.
        </Callout>
      )}
      <Checklist project={project} apiUrl={services().settings.url} steps={steps}>
        {!project.production && <NoDeployment project={project} />}
      </Checklist>
      {project.production && <ProjectSummary url={project.url} production={project.production} />}
      {project.production && <TrafficSummary projectId={project.id} />}
      {(project.production || previews.length > 0) && (
        <RequestPanel
          projectId={project.id}
          regions={services().edges.regions}
          isSimulated={!services().cluster}
          previews={previews}
        />
      )}
      <Card title="Recent purges" action={history}>
        <PurgeHistory
          projectId={project.id}
          projectName={project.name}
          limit={RECENT_PURGES}
          page={purges}
        />
      </Card>
    </Page>
  );
}

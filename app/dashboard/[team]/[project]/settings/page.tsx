import type { ProjectRoute } from "@/app/route-props";
import {
  DeleteProjectCard,
  HttpsRedirectSetting,
  OriginHostSetting,
  ProjectNameForm,
} from "@/components/cdn/projects/project-settings";
import { Page } from "@/components/ui/page";
import { services } from "@/lib/control/base/services";
import {
  defaultOriginHost,
  defaultRedirectToHttps,
} from "@/lib/control/cdn/deployments/origin-host";
import { getProject } from "@/lib/control/cdn/projects/read-projects";
import { load } from "@/lib/control/http/load-page";

export const metadata = { title: "General" };

export default async function ProjectSettingsPage({ params }: ProjectRoute) {
  const project = await load(getProject, await params);
  return (
    <Page title="General">
      <ProjectNameForm project={project} />
      <OriginHostSetting
        project={project}
        suggested={defaultOriginHost(services().settings, project.production?.origins)}
      />
      <HttpsRedirectSetting
        project={project}
        isSuggested={defaultRedirectToHttps(services().settings)}
      />
      <DeleteProjectCard project={project} />
    </Page>
  );
}

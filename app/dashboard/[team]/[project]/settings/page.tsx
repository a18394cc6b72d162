import type { ProjectRoute } from "@/app/route-props";
import { OriginHostSetting } from "@/components/projects/origin-host-setting";
import { DeleteProjectCard, ProjectNameForm } from "@/components/projects/project-settings";
import { Page } from "@/components/ui/page";
import { services } from "@/lib/core/services";
import { load } from "@/lib/http/load-page";
import { defaultOriginHost } from "@/lib/projects/origin-host";
import { getProject } from "@/lib/projects/read-projects";

export const metadata = { title: "General" };

export default async function ProjectSettingsPage({ params }: ProjectRoute) {
  const project = await load(getProject, await params);
  return (
    <Page title="General">
      <ProjectNameForm project={project} />
      <OriginHostSetting
        project={project}
        suggested={defaultOriginHost(services().settings, project.production?.originUrl)}
      />
      <DeleteProjectCard project={project} />
    </Page>
  );
}

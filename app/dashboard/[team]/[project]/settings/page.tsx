import type { ProjectRoute } from "@/app/route-props";
import { DeleteProjectCard, ProjectNameForm } from "@/components/projects/project-settings";
import { Page } from "@/components/ui/page";
import { load } from "@/lib/http/load-page";
import { getProject } from "@/lib/projects/read-projects";

export const metadata = { title: "General" };

export default async function ProjectSettingsPage({ params }: ProjectRoute) {
  const project = await load(getProject, await params);
  return (
    <Page title="General">
      <ProjectNameForm project={project} />
      <DeleteProjectCard project={project} />
    </Page>
  );
}

import type { ProjectRoute } from "@/app/route-props";
import { AdviceView } from "@/components/cdn/traffic/advice-view";
import { EnvironmentFilter } from "@/components/cdn/traffic/filters";
import { Page } from "@/components/ui/page";
import { getProject } from "@/lib/control/cdn/projects/read-projects";
import { load } from "@/lib/control/http/load-page";

export const metadata = { title: "Advice" };

export default async function AdvicePage({ params }: ProjectRoute) {
  const { id } = await load(getProject, await params);
  return (
    <Page
      title="Advice"
      description="What keeps responses out of the cache, or out of a purge's reach."
      actions={<EnvironmentFilter />}
    >
      <AdviceView projectId={id} />
    </Page>
  );
}

import type { ProjectRoute } from "@/app/route-props";
import { AdviceView } from "@/components/traffic/advice-view";
import { EnvironmentFilter } from "@/components/traffic/filters";
import { Page } from "@/components/ui/page";
import { load } from "@/lib/http/load-page";
import { getProject } from "@/lib/projects/read-projects";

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

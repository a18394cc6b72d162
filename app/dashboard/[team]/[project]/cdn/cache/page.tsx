import type { ProjectRoute } from "@/app/route-props";
import { CacheBrowser } from "@/components/cdn/cache/browser/cache-browser";
import { PurgeButton } from "@/components/cdn/cache/purge/purge-button";
import { Page } from "@/components/ui/page";
import { services } from "@/lib/control/base/services";
import { getProject } from "@/lib/control/cdn/projects/read-projects";
import { load } from "@/lib/control/http/load-page";

export const metadata = { title: "Cache Browser" };

export default async function CacheBrowserPage({ params }: ProjectRoute) {
  const { id } = await load(getProject, await params);
  return (
    <Page
      title="Cache Browser"
      description="What each region holds right now. Open a URL for its copies, or tick several to purge them."
      actions={<PurgeButton projectId={id} />}
    >
      <CacheBrowser projectId={id} regions={services().edges.regions} />
    </Page>
  );
}

import type { ProjectRoute } from "@/app/route-props";
import { AppCredentials } from "@/components/cdn/cache/runtime/app-credentials";
import { RuntimeCacheView } from "@/components/cdn/cache/runtime/runtime-cache-view";
import { Page } from "@/components/ui/page";
import { services } from "@/lib/control/base/services";
import { getProject } from "@/lib/control/cdn/projects/read-projects";
import { load } from "@/lib/control/http/load-page";

export const metadata = { title: "Runtime Cache" };

export default async function RuntimeCachePage({ params }: ProjectRoute) {
  const { id, name } = await load(getProject, await params);
  return (
    <Page
      title="Runtime Cache"
      description="What the app keeps with getCache() and 'use cache: remote', region by region."
    >
      <RuntimeCacheView project={{ id, name }} regions={services().edges.regions} />
      <AppCredentials project={{ id, name }} />
    </Page>
  );
}

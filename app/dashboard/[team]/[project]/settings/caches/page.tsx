import type { ProjectRoute } from "@/app/route-props";
import { PurgeButton } from "@/components/cdn/cache/purge/purge-button";
import { PurgeHistory } from "@/components/cdn/cache/purge/purge-history";
import { CacheKeySetting } from "@/components/cdn/projects/cache-key-setting";
import { CompressionSetting } from "@/components/cdn/projects/compression-setting";
import { ErrorPagesSetting } from "@/components/cdn/projects/error-pages-setting";
import { LargeBodiesSetting } from "@/components/cdn/projects/large-bodies-setting";
import {
  CacheBypassSetting,
  CacheProfileSetting,
  ShieldSetting,
} from "@/components/cdn/projects/project-settings";
import { StaleIfErrorSetting } from "@/components/cdn/projects/stale-setting";
import { TagHeadersSetting } from "@/components/cdn/projects/tag-headers-setting";
import { Card } from "@/components/ui/card";
import { Page } from "@/components/ui/page";
import { services } from "@/lib/control/base/services";
import { listPurges } from "@/lib/control/cdn/cache/purge-history";
import { getProject } from "@/lib/control/cdn/projects/read-projects";
import { load } from "@/lib/control/http/load-page";

const PAGE_SIZE = 20;

export const metadata = { title: "Caches" };

export default async function CachesPage({
  params,
  searchParams,
}: ProjectRoute<{ until: string }>) {
  const scope = await params;
  const { until } = await searchParams;
  const [project, page] = await Promise.all([
    load(getProject, scope),
    load(listPurges, { ...scope, until, limit: PAGE_SIZE }),
  ]);
  return (
    <Page
      title="Caches"
      description="Invalidate or delete cached content by tag, URL, prefix or source image, in every region at once."
      actions={<PurgeButton projectId={project.id} variant="primary" />}
    >
      <Card
        title="Purge history"
        description="Who purged what. Select a row for its receipt, or to warm its pages."
      >
        <PurgeHistory
          projectId={project.id}
          projectName={project.name}
          limit={PAGE_SIZE}
          until={until}
          page={page}
          paged
        />
      </Card>
      <CacheProfileSetting project={project} />
      <CacheKeySetting project={project} />
      <LargeBodiesSetting project={project} />
      <CompressionSetting project={project} />
      <StaleIfErrorSetting project={project} />
      <ErrorPagesSetting project={project} />
      <TagHeadersSetting project={project} />
      <ShieldSetting project={project} regions={services().edges.regions} />
      <CacheBypassSetting project={project} />
    </Page>
  );
}

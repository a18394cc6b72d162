import type { ProjectRoute } from "@/app/route-props";
import { PageActions } from "@/components/cdn/redirects/page-actions";
import { StagedRedirects } from "@/components/cdn/redirects/staged-redirects";
import { HistoryCard, ListCard } from "@/components/cdn/redirects/tab-cards";
import { PAGE_SIZE, urlStateSchema } from "@/components/cdn/redirects/url-state";
import { Page } from "@/components/ui/page";
import { Tabs } from "@/components/ui/tabs";
import { projectPath } from "@/components/workspace/paths";
import { getProject } from "@/lib/control/cdn/projects/read-projects";
import {
  getRedirectsStaging,
  listRedirects,
  listRedirectsVersions,
} from "@/lib/control/cdn/redirects/list-redirects";
import { load } from "@/lib/control/http/load-page";

export const metadata = { title: "Redirects" };

/** A page past the end, as after its last row is deleted, gives way to the last one. */
async function loadList(input: object, page: number) {
  const listed = await load(listRedirects, { ...input, page });
  const last = Math.max(1, Math.ceil(listed.total / PAGE_SIZE));
  return page > last ? load(listRedirects, { ...input, page: last }) : listed;
}

export default async function RedirectsPage({ params, searchParams }: ProjectRoute) {
  const scope = await params;
  const { tab, q, page, sort, order } = urlStateSchema.parse(await searchParams);
  const isDiff = tab === "changes";
  const listInput = {
    ...scope,
    q,
    versionId: "staging",
    diff: isDiff ? "only" : undefined,
    per_page: PAGE_SIZE,
    sort_by: sort,
    sort_order: order,
  };
  const [project, staging, content] = await Promise.all([
    load(getProject, scope),
    load(getRedirectsStaging, scope),
    tab === "history" ? load(listRedirectsVersions, scope) : loadList(listInput, page),
  ]);
  const path = projectPath(scope.team, scope.project, "cdn/redirects");
  const { version, changeCount: count } = staging ?? {};
  const staged =
    version?.url && count
      ? { stagedId: version.id, url: version.url, changeCount: count, authors: version.authors }
      : undefined;

  return (
    <Page
      title="Redirects"
      description="Exact paths that redirect at the edge, before any routing rule."
      actions={<PageActions projectId={project.id} />}
    >
      <StagedRedirects projectId={project.id} staged={staged} />
      <Tabs
        label="Views of the redirects"
        tabs={[
          { label: "Redirects", href: path, current: tab === "redirects" },
          { label: "Changes", href: `${path}?tab=changes`, current: isDiff, count },
          { label: "History", href: `${path}?tab=history`, current: tab === "history" },
        ]}
      />
      {Array.isArray(content) ? (
        <HistoryCard projectId={project.id} versions={content} page={page} />
      ) : (
        <ListCard key={tab} project={project} listed={content} isDiff={isDiff} search={q} />
      )}
    </Page>
  );
}

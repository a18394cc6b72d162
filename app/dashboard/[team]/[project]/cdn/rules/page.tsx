import { CircleCheck } from "lucide-react";
import type { ProjectRoute } from "@/app/route-props";
import { RuleList } from "@/components/cdn/rules/rule-list";
import { RuleTester } from "@/components/cdn/rules/rule-tester";
import { RuleHistory } from "@/components/cdn/rules/rule-versioning";
import { StagedChanges, StagedRulesBar } from "@/components/cdn/rules/staged-changes";
import { Card } from "@/components/ui/card";
import { plural } from "@/components/ui/format";
import { Page } from "@/components/ui/page";
import { EmptyState } from "@/components/ui/states";
import { Tabs } from "@/components/ui/tabs";
import { projectPath } from "@/components/workspace/paths";
import { services } from "@/lib/control/base/services";
import { getProject } from "@/lib/control/cdn/projects/read-projects";
import { getRules, listRuleVersions } from "@/lib/control/cdn/rules/read-rules";
import { load } from "@/lib/control/http/load-page";

const TABS = { rules: "Rules", changes: "Changes", test: "Test Rules", history: "History" };
const VERSIONS_PER_PAGE = 25;

export const metadata = { title: "Routing Rules" };

async function History({
  projectId,
  path,
  skip = "0",
}: {
  projectId: string;
  path: string;
  skip?: string;
}) {
  const versions = await load(listRuleVersions, {
    project: projectId,
    count: VERSIONS_PER_PAGE + 1,
    skip,
  });
  const olderHref =
    versions.length > VERSIONS_PER_PAGE
      ? `${path}?tab=history&skip=${Number(skip) + VERSIONS_PER_PAGE}`
      : undefined;
  const published = versions
    .slice(0, VERSIONS_PER_PAGE)
    .filter(({ isStaging }) => !isStaging)
    .map((version) => ({
      ...version,
      contents: plural(version.ruleCount, "rule"),
      liveAt: version.liveAt ?? version.lastModified,
    }));
  return <RuleHistory projectId={projectId} versions={published} olderHref={olderHref} />;
}

export default async function RulesPage({
  params,
  searchParams,
}: ProjectRoute<{ tab: string; skip: string }>) {
  const [scope, query] = await Promise.all([params, searchParams]);
  const [{ id: projectId }, { routes, version }] = await Promise.all([
    load(getProject, scope),
    load(getRules, { ...scope, diff: "true" }),
  ]);
  const changes = routes.filter(({ action }) => action);
  const rules = routes.filter(({ action }) => action !== "-");
  const staged = version.url
    ? {
        stagedId: version.id,
        url: version.url,
        changeCount: changes.length,
        authors: version.authors,
      }
    : undefined;
  const path = projectPath(scope.team, scope.project, "cdn/rules");
  const tab = Object.keys(TABS).find((name) => name === query.tab) ?? "rules";

  return (
    <Page
      title="Routing Rules"
      description="Change how the site routes, try it, and publish, with no new deployment."
    >
      <StagedRulesBar projectId={projectId} staged={staged} />
      <Tabs
        label="Routing Rules"
        tabs={Object.entries(TABS).map(([name, label]) => ({
          label,
          href: name === "rules" ? path : `${path}?tab=${name}`,
          current: name === tab,
          count: name === "changes" ? changes.length : undefined,
        }))}
      />
      {tab === "rules" && <RuleList projectId={projectId} rules={rules} />}
      {tab === "changes" && staged && (
        <StagedChanges
          projectId={projectId}
          versionId={version.id}
          changes={changes}
          order={rules.map(({ id }) => id)}
        />
      )}
      {tab === "changes" && !staged && (
        <Card>
          <EmptyState
            icon={CircleCheck}
            title="Nothing is staged"
            description="Edits to the rules appear here as a diff until they are published."
          />
        </Card>
      )}
      {tab === "test" && <RuleTester projectId={projectId} regions={services().edges.regions} />}
      {tab === "history" && <History projectId={projectId} path={path} skip={query.skip} />}
    </Page>
  );
}

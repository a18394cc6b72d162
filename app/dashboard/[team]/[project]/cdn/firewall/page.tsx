import { CircleCheck } from "lucide-react";
import type { ProjectRoute } from "@/app/route-props";
import { IpBlocks } from "@/components/cdn/firewall/ip-blocks";
import { FirewallOverview } from "@/components/cdn/firewall/overview";
import { FirewallRules } from "@/components/cdn/firewall/rule-list";
import {
  FirewallHistory,
  FirewallSwitch,
  StagedFirewall,
  StagedFirewallBar,
  Warnings,
} from "@/components/cdn/firewall/versions";
import { Card } from "@/components/ui/card";
import { plural } from "@/components/ui/format";
import { Page } from "@/components/ui/page";
import { EmptyState } from "@/components/ui/states";
import { Tabs } from "@/components/ui/tabs";
import { projectPath } from "@/components/workspace/paths";
import { getFirewall, listFirewallVersions } from "@/lib/control/cdn/firewall/read-firewall";
import { getProject } from "@/lib/control/cdn/projects/read-projects";
import { load } from "@/lib/control/http/load-page";

const TABS = {
  overview: "Overview",
  rules: "Rules",
  ips: "IP Blocks",
  changes: "Changes",
  history: "History",
};

export const metadata = { title: "Firewall" };

async function History({ projectId }: { projectId: string }) {
  const versions = await load(listFirewallVersions, { project: projectId });
  const published = versions
    .filter(({ isStaging }) => !isStaging)
    .map(({ ruleCount, ipCount, firewallEnabled, liveAt, ...version }) => ({
      ...version,
      contents: `${plural(ruleCount, "rule")}, ${plural(ipCount, "IP block")}${firewallEnabled ? "" : ", off"}`,
      liveAt: liveAt ?? version.lastModified,
    }));
  return <FirewallHistory projectId={projectId} versions={published} />;
}

export default async function FirewallPage({
  params,
  searchParams,
}: ProjectRoute<{ tab: string }>) {
  const [scope, query] = await Promise.all([params, searchParams]);
  const [{ id: projectId, createdAt }, firewall] = await Promise.all([
    load(getProject, scope),
    load(getFirewall, { ...scope, diff: "true", count: 0 }),
  ]);
  const { version, firewallEnabled, warnings, diffCount: changeCount = 0 } = firewall;
  const rules = firewall.rules.filter(({ change }) => change?.action !== "-");
  const staged = version.isStaging
    ? { stagedId: version.id, changeCount, authors: version.authors }
    : undefined;
  const path = projectPath(scope.team, scope.project, "cdn/firewall");
  const tab = Object.keys(TABS).find((name) => name === query.tab) ?? "overview";

  return (
    <Page
      title="Firewall"
      description="See who is asking, and block or slow them down before they reach the cache."
      actions={<FirewallSwitch projectId={projectId} isOn={firewallEnabled} />}
    >
      <StagedFirewallBar projectId={projectId} staged={staged} />
      <Tabs
        label="Firewall"
        tabs={Object.entries(TABS).map(([name, label]) => ({
          label,
          href: name === "overview" ? path : `${path}?tab=${name}`,
          current: name === tab,
          count: name === "changes" ? changeCount : undefined,
        }))}
      />
      {tab === "overview" && <FirewallOverview project={{ id: projectId, createdAt }} />}
      {tab === "rules" && <Warnings warnings={warnings} />}
      {tab === "rules" && <FirewallRules projectId={projectId} rules={rules} />}
      {tab === "ips" && <IpBlocks projectId={projectId} />}
      {tab === "changes" && staged && (
        <StagedFirewall
          projectId={projectId}
          versionId={version.id}
          order={rules.map(({ id }) => id)}
        />
      )}
      {tab === "changes" && !staged && (
        <Card>
          <EmptyState
            icon={CircleCheck}
            title="Nothing is staged"
            description="Edits to the rules and the IP blocks appear here as a diff, with what they would have done to recent requests."
          />
        </Card>
      )}
      {tab === "history" && <History projectId={projectId} />}
    </Page>
  );
}

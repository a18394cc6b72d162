import { Callout } from "@/components/ui/callout";
import { Card, CardBody } from "@/components/ui/card";
import { CodeBlock, CopyText } from "@/components/ui/code";
import { Fact, Facts } from "@/components/ui/facts";
import { plural } from "@/components/ui/format";
import { RelativeTime } from "@/components/ui/relative-time";
import type { Deployment } from "@/lib/control/cdn/deployments/deployment";
import { DeploymentBadges } from "./badges";
import { SourceFact } from "./source";

export function DeploymentFacts({
  deployment,
  live,
}: {
  deployment: Deployment;
  live: Deployment | null;
}) {
  const { id, url, gitBranch, promotedFromId, createdAt, creatorName } = deployment;
  return (
    <Card>
      <Facts className="grid-cols-1 px-5 py-4 sm:grid-cols-2">
        <Fact label="Address">
          <CopyText text={url} href={url} label="the deployment's URL" />
        </Fact>
        <SourceFact deployment={deployment} />
        <Fact label="Environment">
          <DeploymentBadges deployment={deployment} live={live} />
        </Fact>
        <Fact label="Created">
          <RelativeTime at={createdAt} />
          <span className="truncate text-muted">by {creatorName}</span>
        </Fact>
        <Fact label="Id">
          <CopyText text={id} label="the deployment's id" />
        </Fact>
        {gitBranch && (
          <Fact label="Branch">
            <CopyText text={gitBranch} label="the branch's name" />
          </Fact>
        )}
        {promotedFromId && (
          <Fact label="Promoted from">
            <CopyText text={promotedFromId} label="the preview's id" />
          </Fact>
        )}
      </Facts>
    </Card>
  );
}

export function DeploymentWarnings({ deployment: { warnings } }: { deployment: Deployment }) {
  if (warnings.length === 0) return null;
  return (
    <Callout tone="warn">
      <ul aria-label="Warnings" className="flex flex-col gap-1">
        {[...new Set(warnings)].map((warning) => (
          <li key={warning}>{warning}</li>
        ))}
      </ul>
    </Callout>
  );
}

export function ConfigCard({ deployment }: { deployment: Deployment & { config: string | null } }) {
  const { config, routeCount, redirectCount } = deployment;
  if (config === null) {
    return (
      <Card
        title="vercel.json"
        description="This deployment has none, so it adds no routes of its own."
      />
    );
  }
  const bulk = redirectCount > 0 ? ` and ${plural(redirectCount, "bulk redirect")}` : "";
  return (
    <Card title="vercel.json" description={`${plural(routeCount, "route")}${bulk}.`}>
      <CardBody>
        <CodeBlock text={config.trimEnd()} label="the configuration" />
      </CardBody>
    </Card>
  );
}

import { SourceFact } from "@/components/cdn/deployments/source";
import { Card } from "@/components/ui/card";
import { CopyText } from "@/components/ui/code";
import { Fact, Facts } from "@/components/ui/facts";
import { RelativeTime } from "@/components/ui/relative-time";
import type { Deployment } from "@/lib/control/cdn/deployments/deployment";

export function ProjectSummary({ url, production }: { url: string; production: Deployment }) {
  return (
    <Card>
      <Facts className="grid-cols-1 px-5 py-4 sm:grid-cols-3">
        <Fact label="Site">
          <CopyText text={url} href={url} label="the site's URL" />
        </Fact>
        <SourceFact deployment={production} />
        <Fact label="Deployed">
          <RelativeTime at={production.createdAt} />
          <span className="truncate text-muted">by {production.creatorName}</span>
        </Fact>
      </Facts>
    </Card>
  );
}

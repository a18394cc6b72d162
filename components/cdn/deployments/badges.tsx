import { Badge } from "@/components/ui/badge";
import { plural } from "@/components/ui/format";
import type { Deployment } from "@/lib/control/cdn/deployments/deployment";

export function DeploymentBadges({
  deployment: { id, environment, warnings },
  live,
}: {
  deployment: Deployment;
  live: Deployment | null;
}) {
  return (
    <div className="flex flex-wrap gap-1.5">
      <Badge>{environment === "production" ? "Production" : "Preview"}</Badge>
      {id === live?.id && <Badge tone="good">Live</Badge>}
      {id === live?.promotedFromId && <Badge tone="accent">Promoted</Badge>}
      {warnings.length > 0 && <Badge tone="warn">{plural(warnings.length, "warning")}</Badge>}
    </div>
  );
}

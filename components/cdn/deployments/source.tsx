import { Files, Server } from "lucide-react";
import { CopyText } from "@/components/ui/code";
import { Fact } from "@/components/ui/facts";
import { formatBytes, plural } from "@/components/ui/format";
import type { Deployment } from "@/lib/control/cdn/deployments/deployment";

export function describeSource({ originUrl, origins, fileCount, fileBytes }: Deployment): string {
  if (origins.length > 1) return `${originUrl} and ${origins.length - 1} more`;
  return originUrl ?? `${plural(fileCount, "static file")}, ${formatBytes(fileBytes)}`;
}

/** What a deployment serves, on one line. It belongs in a flex row. */
export function DeploymentSource({ deployment }: { deployment: Deployment }) {
  const [Icon, Text] = deployment.originUrl
    ? ([Server, "code"] as const)
    : ([Files, "span"] as const);
  return (
    <>
      <Icon className="size-3.5 shrink-0" />
      <Text className="truncate">{describeSource(deployment)}</Text>
    </>
  );
}

export function SourceFact({ deployment }: { deployment: Deployment }) {
  if (deployment.origins.length > 1) {
    return (
      <Fact label="Origins">
        <span className="wrap-anywhere">{describeSource(deployment)}</span>
      </Fact>
    );
  }
  return deployment.originUrl ? (
    <Fact label="Origin">
      <CopyText text={deployment.originUrl} label="the origin's URL" />
    </Fact>
  ) : (
    <Fact label="Content">{describeSource(deployment)}</Fact>
  );
}

import { ReplayReport } from "@/components/cdn/rules/replay-report";
import { RoutingWarnings } from "@/components/cdn/rules/routing-warnings";
import { TextField } from "@/components/ui/field";
import { plural } from "@/components/ui/format";
import { StagedBar } from "@/components/ui/staging";
import type { Staging } from "@/lib/control/cdn/redirects/list-redirects";
import { VersionButton } from "./version-button";

export function StagedRedirects({
  projectId,
  staging: { version, changeCount },
}: {
  projectId: string;
  staging: Staging;
}) {
  const target = { projectId, versionId: version.id };
  return (
    <StagedBar count={changeCount} url={version.url ?? ""}>
      <VersionButton {...target} action="discard" label="Discard" />
      <VersionButton
        {...target}
        action="promote"
        variant="primary"
        label={`Publish ${plural(changeCount, "change")}`}
      >
        <RoutingWarnings projectId={projectId} staged="redirects" versionId={version.id} />
        <ReplayReport projectId={projectId} staged="redirects" versionId={version.id} />
        <TextField
          name="name"
          label="Name"
          hint="Optional. It labels this version in the history."
        />
      </VersionButton>
    </StagedBar>
  );
}

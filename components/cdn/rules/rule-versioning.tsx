"use client";

import { useQuery } from "@tanstack/react-query";
import { changeVersionAction } from "@/app/actions/rules";
import { fetchApi } from "@/components/hooks/fetch-api";
import { Skeleton } from "@/components/ui/states";
import type { RulesView } from "@/lib/control/cdn/rules/read-rules";
import { ReadFailure } from "../staging/notices";
import type { ChangesProps, Versioning } from "../staging/version-dialog";
import { type HistoryProps, VersionHistory } from "../staging/version-history";
import { ReplayReport } from "./replay-report";
import { RoutingWarnings } from "./routing-warnings";
import { RulesDiff } from "./rules-diff";

/** How a version differs from the live one, or from the one that it replaced. */
function VersionDiff({
  projectId,
  versionId,
  against,
  mine,
}: ChangesProps & { against: "live" | "previous" }) {
  const asked = { versionId, against, diff: "only", mine };
  const query = useQuery({
    queryKey: ["rules-diff", projectId, asked],
    queryFn: () => fetchApi<RulesView>(`/projects/${projectId}/routes`, asked),
    // What is live may have changed by the next time that this opens.
    gcTime: 0,
  });
  if (!query.data)
    return query.error ? <ReadFailure query={query} /> : <Skeleton className="h-24" />;
  const { routes } = query.data;
  return routes.length > 0 ? (
    <RulesDiff rows={routes} />
  ) : (
    <p className="text-muted">The rules are the same.</p>
  );
}

function Changes({ isForPublishing, ...version }: ChangesProps) {
  return (
    <>
      {isForPublishing && <RoutingWarnings {...version} staged="rules" />}
      {isForPublishing && <ReplayReport {...version} staged="rules" />}
      <VersionDiff {...version} against="live" />
    </>
  );
}

export const RULE_VERSIONING: Versioning = { kind: "rules", update: changeVersionAction, Changes };

export function RuleHistory(props: HistoryProps) {
  return <VersionHistory {...props} versioning={RULE_VERSIONING} Diff={VersionDiff} />;
}

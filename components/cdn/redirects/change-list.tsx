"use client";

import { useQuery } from "@tanstack/react-query";
import { fetchApi } from "@/components/hooks/fetch-api";
import { Button } from "@/components/ui/button";
import { Callout } from "@/components/ui/callout";
import { plural } from "@/components/ui/format";
import { ChangeBadge } from "@/components/ui/staging";
import { Skeleton } from "@/components/ui/states";
import type { ListedRedirect, RedirectsPage } from "@/lib/protocol/redirects/views";
import { Address, Options, Previous, rowId } from "./redirect-cells";

/** The first rows of a diff that has `total` in all. */
export function ChangeList({ changes, total }: { changes: ListedRedirect[]; total: number }) {
  if (total === 0) return <p className="text-muted">No redirect differs.</p>;
  return (
    <ul aria-label="Changes" className="divide-y rounded-md border">
      {changes.map((change) => (
        <li key={rowId(change)} className="flex items-start gap-3 px-3 py-2">
          <div className="w-18 shrink-0">
            {change.action && <ChangeBadge action={change.action} />}
          </div>
          <div className="min-w-0 flex-1">
            <div className="flex flex-wrap items-center gap-x-2">
              <Address text={change.source} />
              <Address text={`→\u00a0${change.destination}`} />
              <Options redirect={change} />
            </div>
            <Previous redirect={change} />
          </div>
          <span className="text-[13px] text-muted tabular-nums">{change.statusCode}</span>
        </li>
      ))}
      {total > changes.length && (
        <li className="px-3 py-2 text-[13px] text-muted">
          and {plural(total - changes.length, "more change")}
        </li>
      )}
    </ul>
  );
}

interface VersionDiffProps {
  projectId: string;
  versionId: string;
  against: "live" | "previous";
  rows: number;
}

/** How a version differs from the live one, or from the one that it replaced. */
export function VersionDiff({ projectId, versionId, against, rows }: VersionDiffProps) {
  const { data, error, refetch } = useQuery({
    queryKey: ["redirects-diff", projectId, versionId, against, rows],
    queryFn: () =>
      fetchApi<RedirectsPage>(`/projects/${projectId}/redirects`, {
        versionId,
        against,
        diff: "only",
        per_page: rows,
      }),
    // What is live may have changed by the next time that this opens.
    gcTime: 0,
  });
  if (data) return <ChangeList changes={data.redirects} total={data.total} />;
  if (!error) return <Skeleton className="h-20" />;
  return (
    <Callout tone="bad">
      {error.message}{" "}
      <Button size="sm" onClick={() => refetch()}>
        Try again
      </Button>
    </Callout>
  );
}

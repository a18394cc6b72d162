"use client";

import { useQuery } from "@tanstack/react-query";
import { fetchApi } from "@/components/hooks/fetch-api";
import { plural } from "@/components/ui/format";
import { ChangeBadge, ChangedBy } from "@/components/ui/staging";
import { Skeleton } from "@/components/ui/states";
import type { ListedRedirect, RedirectsPage } from "@/lib/protocol/redirects/views";
import { ReadFailure } from "../staging/notices";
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
              <ChangedBy authors={change.authors} />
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
  mine?: boolean;
  rows: number;
}

/** How a version differs from the live one, or from the one that it replaced. */
export function VersionDiff({ projectId, versionId, against, mine, rows }: VersionDiffProps) {
  const asked = { versionId, against, diff: "only", mine, per_page: rows };
  const query = useQuery({
    queryKey: ["redirects-diff", projectId, asked],
    queryFn: () => fetchApi<RedirectsPage>(`/projects/${projectId}/redirects`, asked),
    // What is live may have changed by the next time that this opens.
    gcTime: 0,
  });
  if (query.data) return <ChangeList changes={query.data.redirects} total={query.data.total} />;
  return query.error ? <ReadFailure query={query} /> : <Skeleton className="h-20" />;
}

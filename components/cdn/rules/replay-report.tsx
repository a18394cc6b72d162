"use client";

import { useQuery } from "@tanstack/react-query";
import { ChevronRight, History } from "lucide-react";
import { fetchApi } from "@/components/hooks/fetch-api";
import { Badge } from "@/components/ui/badge";
import { Callout } from "@/components/ui/callout";
import { plural } from "@/components/ui/format";
import { RelativeTime } from "@/components/ui/relative-time";
import { Skeleton } from "@/components/ui/states";
import { describeReplay, describeUnrecorded, type Replay } from "@/lib/protocol/routing/replay";
import type { StagedKind } from "@/lib/protocol/staging/review";

function Group({ group, isOpen }: { group: Replay["groups"][number]; isOpen: boolean }) {
  const { layer, name, changed, examples } = group;
  return (
    <details open={isOpen} className="group border-t">
      <summary className="flex cursor-pointer list-none items-center gap-2 px-3 py-2 -outline-offset-2 hover:bg-canvas">
        <ChevronRight className="size-4 shrink-0 text-muted transition-transform group-open:rotate-90" />
        <span className="min-w-0 flex-1 truncate font-medium">
          {layer === "redirects" ? `Redirect from ${name}` : name}
        </span>
        <Badge tone="warn">{plural(changed, "request")}</Badge>
      </summary>
      <ul className="flex flex-col gap-2.5 pr-3 pb-3 pl-9">
        {examples.map(({ id, method, url, before, after }) => (
          <li key={id} className="wrap-anywhere">
            <p className="font-mono text-xs leading-5">
              {method} {url.replace(/^https?:\/\//, "")}
            </p>
            <dl className="grid grid-cols-[auto_1fr] gap-x-3">
              <dt className="whitespace-nowrap text-muted">Live</dt>
              <dd className="text-muted">{before}</dd>
              <dt className="whitespace-nowrap text-muted">Staged</dt>
              <dd>{after}</dd>
            </dl>
          </li>
        ))}
      </ul>
    </details>
  );
}

interface ReplayReportProps {
  projectId: string;
  staged: StagedKind;
  /** Replays again when this changes. */
  versionId: string;
  /** Only the person's own changes. */
  mine?: boolean;
}

/** What publishing would have done to the latest requests. */
export function ReplayReport({ projectId, staged, versionId, mine }: ReplayReportProps) {
  const { data: replay, error } = useQuery({
    queryKey: ["replay", projectId, staged, versionId, mine],
    queryFn: () =>
      staged === "firewall"
        ? fetchApi<Replay>(`/projects/${projectId}/firewall/replay`, { mine })
        : fetchApi<Replay>(`/projects/${projectId}/routes/replay`, { staged, mine }),
    gcTime: 0,
  });
  if (error)
    return <Callout tone="warn">Recent requests could not be replayed. {error.message}</Callout>;
  if (!replay)
    return (
      <div role="status" aria-label="Replaying recent requests">
        <Skeleton className="h-14" />
      </div>
    );
  return (
    <section
      aria-label="Replay"
      className="shrink-0 overflow-hidden rounded-md border bg-surface text-[13px]"
    >
      <div className="flex gap-2 px-3 py-2.5">
        <History className="mt-0.5 size-4 shrink-0 text-muted" />
        <div>
          <p role="status" className="font-medium">
            {describeReplay(replay)}
          </p>
          {replay.sinceMs !== null && (
            <p className="text-muted">
              Replayed from {staged === "firewall" ? "the request" : "production's"} log. The oldest
              came <RelativeTime at={replay.sinceMs} />.
            </p>
          )}
          {replay.notes?.map((note) => (
            <p key={note} className="wrap-anywhere mt-1 text-muted">
              {note}
            </p>
          ))}
        </div>
      </div>
      {replay.groups.map((group, index) => (
        <Group key={group.ruleId ?? group.name} group={group} isOpen={index === 0} />
      ))}
      {replay.unrecorded.length > 0 && (
        <div className="flex flex-col gap-2 border-t p-3">
          {replay.unrecorded.map((one) => (
            <Callout key={one.ruleId + one.tests} tone="warn">
              {describeUnrecorded(one)}
            </Callout>
          ))}
        </div>
      )}
    </section>
  );
}

"use client";

import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { Pause, Play, ScrollText } from "lucide-react";
import { useSearchParams } from "next/navigation";
import { useState } from "react";
import { CureText } from "@/components/cdn/cure";
import { ProjectCommand } from "@/components/cdn/project-command";
import { ENVIRONMENTS, RegionFilter } from "@/components/cdn/traffic/filters";
import { fetchApi } from "@/components/hooks/fetch-api";
import { useEditQuery, useUrlState } from "@/components/hooks/use-url-state";
import { Button } from "@/components/ui/button";
import { Callout } from "@/components/ui/callout";
import { Card, CardFooter } from "@/components/ui/card";
import { plural } from "@/components/ui/format";
import { Page } from "@/components/ui/page";
import { QueryState } from "@/components/ui/query-state";
import { RelativeTime } from "@/components/ui/relative-time";
import { RowSheet } from "@/components/ui/row-sheet";
import { EmptyState } from "@/components/ui/states";
import { SearchFilter, SelectFilter } from "@/components/ui/url-filters";
import { CACHE_RESULTS, REASONS } from "@/lib/protocol/cache/reasons";
import { EFFECT_NAMES } from "@/lib/protocol/traffic/firewall-counts";
import {
  type RequestPage,
  type RequestTrace,
  requestIdIn,
  requestUrl,
} from "@/lib/protocol/traffic/views";
import { RequestTable } from "./request-table";
import { TraceDetails } from "./trace-details";
import { useTagPurge } from "./use-tag-purge";

interface SheetProps {
  projectId: string;
  id: string;
  /** Those of the table's rows. The open request need not be among them. */
  ids: string[];
  onSelect(id: string | null): void;
}

function TraceSheet({ projectId, id, ids, onSelect }: SheetProps) {
  const query = useQuery({
    queryKey: ["trace", projectId, id],
    queryFn: () =>
      fetchApi<RequestTrace>(`/projects/${projectId}/requests/${encodeURIComponent(id)}`),
    // A trace never changes, and stays on screen after the log has dropped it.
    staleTime: "static",
    retry: false,
  });
  const request = query.data?.request;
  const { onPurge, dialog } = useTagPurge(projectId, query.data?.cacheEnvironment);
  return (
    <>
      <RowSheet
        title="Request trace"
        description={request ? `${request.method} ${requestUrl(request)}` : id}
        keys={ids}
        current={id}
        onSelect={onSelect}
      >
        <QueryState query={query}>
          {(trace) => <TraceDetails {...trace} onPurge={onPurge} />}
        </QueryState>
      </RowSheet>
      {dialog}
    </>
  );
}

function Dropped({ beforeMs }: { beforeMs: number }) {
  return (
    <>
      Older requests have been dropped, but for the latest of each kind. The full log begins{" "}
      <RelativeTime at={beforeMs} />.
    </>
  );
}

const POLL_MS = 2000;
const PAGE_SIZES = [50, 250, 2000];
const FILTERS = ["search", "result", "reason", "status", "firewall", "region", "environment"];

function anyOf(label: string, values: readonly string[]): [string, string][] {
  return ["", ...values].map((value) => [value, value || label]);
}

/** The firewall's page links here with the id of one rule or IP block. A project without one is spared the control. */
function FirewallFilter({ names }: { names?: RequestPage["firewallNames"] }) {
  const [chosen] = useUrlState("firewall");
  if (!chosen && Object.keys(names ?? {}).length === 0) return null;
  const choices: [string, string][] = [
    ["", "Firewall or not"],
    ["any", "Any firewall match"],
    ...Object.entries(EFFECT_NAMES),
  ];
  if (chosen && !choices.some(([value]) => value === chosen))
    choices.push([
      chosen,
      new Map(Object.entries(names ?? {})).get(chosen)?.slice(0, 30) ?? "One firewall rule",
    ]);
  return <SelectFilter name="firewall" label="Firewall" choices={choices} />;
}

function Filters({ regions }: { regions: string[] }) {
  const reasons = Object.entries(REASONS)
    .map(([reason, [label]]): [string, string] => [reason, label])
    .sort(([, one], [, other]) => one.localeCompare(other));
  return (
    <>
      <SearchFilter name="search" label="URL, tag or x-vercel-id" />
      <SelectFilter name="result" label="Cache" choices={anyOf("Any result", CACHE_RESULTS)} />
      <SelectFilter name="reason" label="Reason" choices={[["", "Any reason"], ...reasons]} />
      <SelectFilter
        name="status"
        label="Status"
        choices={anyOf("Any status", ["2xx", "3xx", "4xx", "5xx"])}
      />
      <RegionFilter regions={regions} />
      <SelectFilter
        name="environment"
        label="Environment"
        choices={[["", "All environments"], ...ENVIRONMENTS]}
      />
    </>
  );
}

interface LogProps {
  project: { id: string; name: string };
  regions: string[];
}

export function RequestLog({ project, regions }: LogProps) {
  const params = useSearchParams();
  const filters = Object.fromEntries(FILTERS.map((name) => [name, params.get(name) || undefined]));
  const [search, setSearch] = useUrlState("search");
  const [selected, select] = useUrlState("request");
  const editQuery = useEditQuery();
  const pasted = requestIdIn(search ?? "");
  const openId = pasted ?? selected;
  const [size, setSize] = useState(0);
  const [isPaused, setPaused] = useState(false);
  // Rows must not move away from under an open one.
  const isLive = !isPaused && !openId;
  const query = useQuery({
    queryKey: ["requests", project.id, filters, size],
    queryFn: () =>
      fetchApi<RequestPage>(`/projects/${project.id}/requests`, {
        ...filters,
        limit: PAGE_SIZES[size],
      }),
    refetchInterval: isLive && POLL_MS,
    refetchOnWindowFocus: isLive,
    placeholderData: keepPreviousData,
  });
  const isFiltered = Object.values(filters).some(Boolean);

  const chosen = Object.entries(query.data?.explanations ?? {}).find(
    ([reason]) => reason === filters.reason,
  )?.[1];

  function showOlder() {
    setPaused(true);
    setSize(size + 1);
  }

  function togglePause() {
    setPaused(!isPaused);
    if (isPaused) setSize(0);
  }

  return (
    <Page
      title="Requests"
      description={
        query.data?.unlogged
          ? `This is a sample, which leaves out ${plural(query.data.unlogged, "request")}. Select one to see what the edge did with it, and why.`
          : "Select one to see what the edge did with it, and why."
      }
      actions={
        <Button className="w-26" onClick={togglePause}>
          {isPaused ? <Play /> : <Pause />} {isPaused ? "Resume" : "Pause"}
        </Button>
      }
    >
      <div className="flex flex-wrap gap-2">
        <Filters regions={regions} />
        <FirewallFilter names={query.data?.firewallNames} />
      </div>
      {chosen?.cure && (
        <Callout>
          {chosen.why} <CureText {...chosen.cure} />
        </Callout>
      )}
      <QueryState query={query}>
        {({ requests, hasMore, droppedBeforeMs, firewallNames }) => (
          <Card>
            {requests.length > 0 ? (
              <>
                <RequestTable requests={requests} firewallNames={firewallNames} onOpen={select} />
                <CardFooter
                  hint={
                    <>
                      The latest {plural(requests.length, "request")}.{" "}
                      {droppedBeforeMs && !hasMore && <Dropped beforeMs={droppedBeforeMs} />}
                    </>
                  }
                >
                  {hasMore && size + 1 < PAGE_SIZES.length && (
                    <Button size="sm" onClick={showOlder}>
                      Show older
                    </Button>
                  )}
                </CardFooter>
              </>
            ) : (
              <EmptyState
                icon={ScrollText}
                title={
                  isFiltered
                    ? "No logged request matches"
                    : `No requests ${droppedBeforeMs ? "lately" : "yet"}`
                }
                description={
                  <>
                    {droppedBeforeMs && <Dropped beforeMs={droppedBeforeMs} />} Requests through the
                    edge appear here as they happen.
                  </>
                }
              >
                {isFiltered ? (
                  <Button
                    onClick={() =>
                      editQuery((query) => {
                        for (const name of FILTERS) query.delete(name);
                      })
                    }
                  >
                    Clear the filters
                  </Button>
                ) : (
                  <ProjectCommand project={project} words="inspect /" />
                )}
              </EmptyState>
            )}
          </Card>
        )}
      </QueryState>
      {openId && (
        <TraceSheet
          projectId={project.id}
          id={openId}
          ids={query.data?.requests.map(({ id }) => id) ?? []}
          onSelect={(id) => {
            if (pasted) setSearch(null);
            select(id);
          }}
        />
      )}
    </Page>
  );
}

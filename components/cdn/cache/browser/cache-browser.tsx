"use client";

import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { Flame, PackageOpen, SearchX } from "lucide-react";
import { useState } from "react";
import { PurgeDialog } from "@/components/cdn/cache/purge/purge-dialog";
import type { PurgeDraft } from "@/components/cdn/cache/purge/purge-draft";
import { cacheKey } from "@/components/cdn/cache/purge/use-purges";
import { fetchApi } from "@/components/hooks/fetch-api";
import { useUrlState } from "@/components/hooks/use-url-state";
import { Button } from "@/components/ui/button";
import { Callout } from "@/components/ui/callout";
import { Card, CardFooter } from "@/components/ui/card";
import { formatBytes } from "@/components/ui/format";
import { QueryState } from "@/components/ui/query-state";
import { RowSheet } from "@/components/ui/row-sheet";
import { EmptyState } from "@/components/ui/states";
import { SearchFilter, SelectFilter } from "@/components/ui/url-filters";
import { useRefusal } from "@/components/workspace/workspace";
import { describeAmount, INCOMPLETE } from "@/lib/protocol/rpc/copies";
import type { CachePage } from "@/lib/protocol/rpc/stored-urls";
import { SelectionBar } from "./selection-bar";
import { UrlDetails } from "./url-details";
import { UrlsTable } from "./urls-table";

/** The interval is long, because each refresh scans the whole cache. */
const POLL_MS = 10_000;
const WARMING_POLL_MS = 1000;

/** The query parameters of the page and of the open row. */
const PLACE = ["until", "open"];

const SEARCHES = {
  prefix: ["By prefix", "Search by the start of a path or URL"],
  url: ["By URL", "Search for a whole path or URL"],
  tag: ["By tag", "Search for a whole tag"],
} as const;
const KINDS = Object.keys(SEARCHES) as (keyof typeof SEARCHES)[];

interface BrowserProps {
  projectId: string;
  regions: string[];
}

interface ResultsProps extends BrowserProps {
  environment: "production" | "preview";
  search?: Record<string, string>;
}

function NoUrls({ page, isSearch }: { page: CachePage; isSearch: boolean }) {
  const [, setSearch] = useUrlState("search", PLACE);
  if (page.matches.entries > 0)
    return (
      <EmptyState
        icon={PackageOpen}
        title="This page is empty now"
        description="Its copies have been deleted or evicted. The earlier pages have others."
      />
    );
  if (page.isWarming)
    return (
      <EmptyState
        icon={Flame}
        title="Warming"
        description="Pages appear here as they are fetched."
      />
    );
  if (!isSearch)
    return (
      <EmptyState
        icon={PackageOpen}
        title="Nothing is cached"
        description="A response appears here once a visitor has asked for it and the origin has let it be stored."
      />
    );
  return (
    <EmptyState
      icon={SearchX}
      title="Nothing matches"
      description="Paths and tags are compared exactly, case included. A deleted copy is not listed."
    >
      <Button onClick={() => setSearch(null)}>Clear the search</Button>
    </EmptyState>
  );
}

/** The URL holds only this page's cursor, so the way back is known only for pages that this tab has left. */
function Pager({ next, isTurning }: { next: string | null; isTurning: boolean }) {
  const [until, setUntil] = useUrlState("until", ["open"]);
  const [cameFrom, setCameFrom] = useState<Record<string, string | null>>({});
  const previous = until && Object.hasOwn(cameFrom, until) ? cameFrom[until] : undefined;
  function turn(cursor: string) {
    setCameFrom({ ...cameFrom, [cursor]: until });
    setUntil(cursor);
  }
  return (
    <div className="flex gap-2">
      {until && previous !== null && (
        <Button size="sm" onClick={() => setUntil(null)}>
          First
        </Button>
      )}
      {previous !== undefined && (
        <Button size="sm" onClick={() => setUntil(previous)}>
          Previous
        </Button>
      )}
      {next && (
        <Button size="sm" pending={isTurning} onClick={() => turn(next)}>
          Next
        </Button>
      )}
    </div>
  );
}

function Results({ projectId, regions, environment, search }: ResultsProps) {
  const [until] = useUrlState("until");
  const [openId, setOpenId] = useUrlState("open");
  const [purging, setPurging] = useState<Partial<PurgeDraft>>();
  const [selectedIds, setSelectedIds] = useState<string[]>([]);
  const refusal = useRefusal(`purge:${environment}`);
  const filters = { environment, ...search, until: until ?? undefined };
  const query = useQuery({
    queryKey: [...cacheKey(projectId), filters],
    queryFn: () => fetchApi<CachePage>(`/projects/${projectId}/cache`, filters),
    refetchInterval: ({ state }) => (state.data?.isWarming ? WARMING_POLL_MS : POLL_MS),
    placeholderData: keepPreviousData,
  });
  const urls = query.data?.urls ?? [];
  const open = urls.find(({ id }) => id === openId);
  // Only rows that are in view count, so that nothing unseen is purged.
  const selected = refusal ? [] : urls.filter(({ id }) => selectedIds.includes(id));
  const selection = { ids: selected.map(({ id }) => id), set: setSelectedIds };

  return (
    <>
      <QueryState query={query}>
        {(page) => (
          <>
            {!page.isComplete && <Callout tone="warn">{INCOMPLETE}</Callout>}
            <Card>
              {urls.length === 0 ? (
                <NoUrls page={page} isSearch={search !== undefined} />
              ) : (
                <UrlsTable
                  urls={urls}
                  regions={regions}
                  onOpen={setOpenId}
                  onPurge={refusal ? undefined : (tags) => setPurging({ tags })}
                  selection={refusal ? undefined : selection}
                />
              )}
              {(until || urls.length > 0) && (
                <CardFooter
                  hint={`${describeAmount(page.matches, formatBytes)}.${page.isWarming ? " A warming is under way." : ""}`}
                >
                  <Pager next={page.next} isTurning={query.isPlaceholderData} />
                </CardFooter>
              )}
            </Card>
          </>
        )}
      </QueryState>
      {selected.length > 0 && (
        <SelectionBar
          projectId={projectId}
          environment={environment}
          rows={selected}
          onPurge={setPurging}
          onClear={() => setSelectedIds([])}
        />
      )}
      {openId && query.data && (
        <RowSheet
          title="Cached URL"
          keys={open ? urls.map(({ id }) => id) : []}
          current={openId}
          onSelect={setOpenId}
        >
          {open ? (
            <UrlDetails
              projectId={projectId}
              environment={environment}
              url={open}
              refusal={refusal}
              onPurge={(draft) => {
                setOpenId(null);
                setPurging(draft);
              }}
            />
          ) : (
            <Callout>
              This URL is no longer on this page. Its copies may have been deleted or evicted, and
              come back with the next request for it.
            </Callout>
          )}
        </RowSheet>
      )}
      {purging && !openId && (
        <PurgeDialog
          projectId={projectId}
          initial={{ ...purging, environment }}
          onClose={() => setPurging(undefined)}
        />
      )}
    </>
  );
}

export function CacheBrowser(props: BrowserProps) {
  const [text] = useUrlState("search");
  const [by] = useUrlState("by");
  const environment = useUrlState("environment")[0] === "preview" ? "preview" : "production";
  const kind = KINDS.find((one) => one === by) ?? "prefix";
  const search = text ? { [kind]: text } : undefined;
  return (
    <>
      <div className="flex flex-wrap gap-2">
        <SearchFilter name="search" resets={PLACE} label={SEARCHES[kind][1]} />
        <SelectFilter
          name="by"
          resets={PLACE}
          label="Kind of search"
          choices={KINDS.map((one) => [one, SEARCHES[one][0]])}
        />
        <SelectFilter
          name="environment"
          resets={PLACE}
          label="Environment"
          choices={[
            ["production", "Production"],
            ["preview", "Preview"],
          ]}
        />
      </div>
      <Results
        key={JSON.stringify([environment, search])}
        {...props}
        environment={environment}
        search={search}
      />
    </>
  );
}

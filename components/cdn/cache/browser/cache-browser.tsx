"use client";

import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { PackageOpen, SearchX } from "lucide-react";
import { useState } from "react";
import { PurgeDialog } from "@/components/cdn/cache/purge/purge-dialog";
import type { PurgeDraft } from "@/components/cdn/cache/purge/purge-fields";
import { purgesKey } from "@/components/cdn/cache/purge/use-purges";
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
import { UrlDetails } from "./url-details";
import { UrlsTable } from "./urls-table";

/** The interval is long, because each refresh scans the whole cache. */
const POLL_MS = 10_000;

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

function Results({ projectId, regions, environment, search }: ResultsProps) {
  const [cursors, setCursors] = useState<string[]>([]);
  const [openId, setOpenId] = useUrlState("open");
  const [purging, setPurging] = useState<Partial<PurgeDraft>>();
  const refusal = useRefusal(`purge:${environment}`);
  const filters = { environment, ...search, until: cursors.at(-1) };
  const query = useQuery({
    // Under the purges' key, so that a purge refreshes it.
    queryKey: [...purgesKey(projectId), "cache", filters],
    queryFn: () => fetchApi<CachePage>(`/projects/${projectId}/cache`, filters),
    refetchInterval: POLL_MS,
    placeholderData: keepPreviousData,
  });
  const urls = query.data?.urls ?? [];
  const open = urls.find(({ id }) => id === openId);

  return (
    <>
      <QueryState query={query}>
        {({ matches, next, isComplete }) => (
          <>
            {!isComplete && <Callout tone="warn">{INCOMPLETE}</Callout>}
            <Card>
              {matches.entries === 0 ? (
                <EmptyState
                  icon={search ? SearchX : PackageOpen}
                  title={search ? "Nothing matches" : "Nothing is cached"}
                  description={
                    search
                      ? "Paths and tags are compared exactly, case included."
                      : "A response appears here once a visitor has asked for it and the origin has let it be stored."
                  }
                />
              ) : (
                <>
                  <UrlsTable
                    urls={urls}
                    regions={regions}
                    onOpen={setOpenId}
                    onPurge={refusal ? undefined : (tags) => setPurging({ tags })}
                  />
                  <CardFooter hint={`${describeAmount(matches, formatBytes)}.`}>
                    <div className="flex gap-2">
                      {cursors.length > 0 && (
                        <Button size="sm" onClick={() => setCursors(cursors.slice(0, -1))}>
                          Previous
                        </Button>
                      )}
                      {next && (
                        <Button
                          size="sm"
                          pending={query.isPlaceholderData}
                          onClick={() => setCursors([...cursors, next])}
                        >
                          Next
                        </Button>
                      )}
                    </div>
                  </CardFooter>
                </>
              )}
            </Card>
          </>
        )}
      </QueryState>
      {open && (
        <RowSheet
          title="Cached URL"
          keys={urls.map(({ id }) => id)}
          current={open.id}
          onSelect={setOpenId}
        >
          <UrlDetails
            url={open}
            refusal={refusal}
            onPurge={(draft) => {
              setOpenId(null);
              setPurging(draft);
            }}
          />
        </RowSheet>
      )}
      {purging && (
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
        <SearchFilter name="search" label={SEARCHES[kind][1]} />
        <SelectFilter
          name="by"
          label="Kind of search"
          choices={KINDS.map((one) => [one, SEARCHES[one][0]])}
        />
        <SelectFilter
          name="environment"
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

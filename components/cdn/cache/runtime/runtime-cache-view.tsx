"use client";

import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { DatabaseZap } from "lucide-react";
import { cacheKey } from "@/components/cdn/cache/purge/use-purges";
import { ProjectCommand } from "@/components/cdn/project-command";
import { TARGET_NAMES } from "@/components/cdn/variables/target-names";
import { fetchApi } from "@/components/hooks/fetch-api";
import { useUrlState } from "@/components/hooks/use-url-state";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { QueryState } from "@/components/ui/query-state";
import { EmptyState } from "@/components/ui/states";
import { SearchFilter, SelectFilter } from "@/components/ui/url-filters";
import type { RuntimeCacheReport } from "@/lib/control/cdn/apps/runtime-cache";
import { APP_ENVIRONMENTS } from "@/lib/protocol/log/environments";
import { EntriesTable } from "./entries-table";
import { LabelTable, RegionsTable, UsageFigures } from "./usage-tables";

const POLL_MS = 3000;

interface ViewProps {
  project: { id: string; name: string };
  regions: string[];
}

export function RuntimeCacheView({ project, regions }: ViewProps) {
  const [named] = useUrlState("environment");
  const [namedRegion, setRegion] = useUrlState("region");
  // A link may name a region that has gone, which the filter would show as all of them.
  const region = regions.find((name) => name === namedRegion);
  const [search] = useUrlState("search");
  const environment = APP_ENVIRONMENTS.find((name) => name === named) ?? "production";
  const filters = { environment, region, search: search ?? undefined };
  const query = useQuery({
    queryKey: [...cacheKey(project.id), "runtime", filters],
    queryFn: () => fetchApi<RuntimeCacheReport>(`/projects/${project.id}/runtime-cache`, filters),
    refetchInterval: POLL_MS,
    placeholderData: keepPreviousData,
  });
  const run = environment === "production" ? "run" : `run -e ${environment}`;

  return (
    <>
      <div className="flex flex-wrap gap-2">
        <SearchFilter name="search" label="Search names, tags and keys" />
        <SelectFilter
          name="environment"
          label="Environment"
          choices={APP_ENVIRONMENTS.map((name) => [name, TARGET_NAMES[name]])}
        />
        <SelectFilter
          name="region"
          label="Region"
          choices={["", ...regions].map((name) => [name, name || "All regions"])}
        />
      </div>
      <QueryState query={query}>
        {(report) =>
          Object.values(report.total).every((figure) => figure === 0) ? (
            <Card>
              <EmptyState
                icon={DatabaseZap}
                title={region ? `No app has used it in ${region}` : "No app has used it yet"}
                description="Start the app through Selvedge, and its reads and writes appear here."
              >
                {region ? (
                  <Button onClick={() => setRegion(null)}>Show all regions</Button>
                ) : (
                  <ProjectCommand project={project} words={run} program="next start" />
                )}
              </EmptyState>
            </Card>
          ) : (
            <>
              <UsageFigures total={report.total} />
              <RegionsTable regions={report.regions} sinceMs={report.sinceMs} />
              <LabelTable noun="Name" rows={report.names} />
              <LabelTable noun="Tag" rows={report.tags} />
              <EntriesTable
                scope={{ project: project.id, environment }}
                entries={report.entries}
                onDeleted={query.refetch}
              />
            </>
          )
        }
      </QueryState>
    </>
  );
}

"use client";

import { Activity, Lightbulb } from "lucide-react";
import { useUrlState } from "@/components/hooks/use-url-state";
import { buttonStyles } from "@/components/ui/button-styles";
import { Card } from "@/components/ui/card";
import { CodeBlock } from "@/components/ui/code";
import { plural } from "@/components/ui/format";
import { Link } from "@/components/ui/link";
import { Page } from "@/components/ui/page";
import { QueryState } from "@/components/ui/query-state";
import { EmptyState } from "@/components/ui/states";
import type { Project } from "@/lib/control/cdn/projects/read-projects";
import type { Range, Traffic } from "@/lib/control/cdn/traffic/read-traffic";
import { EnvironmentFilter, RegionFilter, useEnvironment, useRange } from "./filters";
import { DETAILS, REQUESTS } from "./measures";
import { Changes, TopPaths, TopReasons } from "./rankings";
import { RegionMap } from "./region-map";
import { TimeChart, toSteps } from "./time-chart";
import { TrafficFigures } from "./traffic-figures";
import { RANGES, useAdvice, useProjectLink, useTraffic } from "./use-traffic";

interface ViewProps {
  project: Pick<Project, "id" | "url" | "createdAt">;
  regions: string[];
  isSimulated: boolean;
  defaultRange: Range;
}

export function TrafficView({ project, regions, isSimulated, defaultRange }: ViewProps) {
  const { range, rangeFilter } = useRange(defaultRange);
  const place = { environment: useEnvironment(), region: useUrlState("region")[0] ?? undefined };
  const query = useTraffic(project.id, { range, ...place });
  const report = useAdvice(project.id, place.environment).data;
  const findings = report && report.advice.length + Math.min(report.misses.length, 1);
  const linkTo = useProjectLink();
  const toLog = (filters: Record<string, string>) => linkTo("requests", { ...place, ...filters });

  function charts(traffic: Traffic) {
    const { total, stepSeconds } = traffic;
    const shared = { steps: toSteps(traffic, project.createdAt), stepSeconds };
    return (
      <>
        <div className="grid grid-cols-1 gap-4 xl:grid-cols-5">
          <TimeChart {...shared} measure={REQUESTS} isMain className="xl:col-span-3" />
          <RegionMap
            regions={traffic.regions}
            isSimulated={isSimulated}
            className="xl:col-span-2"
          />
        </div>
        <div className="grid grid-cols-1 gap-4 sm:grid-cols-2 xl:grid-cols-4">
          {DETAILS.map((measure) => (
            <TimeChart key={measure.title} {...shared} measure={measure} />
          ))}
        </div>
        <div className="grid grid-cols-1 gap-4 xl:grid-cols-3">
          <TopPaths paths={total.paths} toLog={toLog} />
          <TopReasons reasons={total.reasons} explanations={traffic.explanations} toLog={toLog} />
          <Changes markers={traffic.markers} />
        </div>
      </>
    );
  }

  const advice = findings ? (
    <Link
      href={linkTo("advice", { environment: place.environment })}
      className={buttonStyles({ variant: "ghost", size: "sm" })}
    >
      <Lightbulb className="text-warn" /> {plural(findings, "suggestion")}
    </Link>
  ) : undefined;
  const filters = (
    <>
      <EnvironmentFilter />
      <RegionFilter regions={regions} />
      {rangeFilter}
    </>
  );
  return (
    <Page title="Traffic" badge={advice} actions={filters}>
      <QueryState query={query}>
        {(traffic) => (
          <div className="flex flex-col gap-4">
            <TrafficFigures total={traffic.total} period={RANGES[range].name} />
            {traffic.total.requests > 0 ? (
              charts(traffic)
            ) : (
              <Card>
                <EmptyState
                  icon={Activity}
                  title="No requests in this range"
                  description="Each request through the edge appears here within seconds."
                >
                  <CodeBlock text={`curl -I ${project.url}/`} label="the command" />
                </EmptyState>
              </Card>
            )}
          </div>
        )}
      </QueryState>
    </Page>
  );
}

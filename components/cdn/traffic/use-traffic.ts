"use client";

import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { useParams } from "next/navigation";
import { fetchApi } from "@/components/hooks/fetch-api";
import { projectPath } from "@/components/workspace/paths";
import type { Range, Traffic } from "@/lib/control/cdn/traffic/read-traffic";
import type { Environment } from "@/lib/protocol/log/sites";
import type { AdviceReport } from "@/lib/protocol/traffic/views";

export const RANGES: Record<Range, { name: string; pollMs: number }> = {
  "5m": { name: "The last 5 minutes", pollMs: 2500 },
  "1h": { name: "The last hour", pollMs: 5000 },
  "24h": { name: "The last 24 hours", pollMs: 15_000 },
  "7d": { name: "The last 7 days", pollMs: 30_000 },
  "30d": { name: "The last 30 days", pollMs: 30_000 },
};
const ADVICE_POLL_MS = 15_000;

type TrafficFilters = { range: Range; environment?: Environment; region?: string };

export function useTraffic(projectId: string, filters: TrafficFilters) {
  return useQuery({
    queryKey: ["traffic", projectId, filters],
    queryFn: () => fetchApi<Traffic>(`/projects/${projectId}/traffic`, filters),
    refetchInterval: RANGES[filters.range].pollMs,
    placeholderData: keepPreviousData,
  });
}

export function useAdvice(projectId: string, environment: Environment) {
  return useQuery({
    queryKey: ["advice", projectId, environment],
    queryFn: () => fetchApi<AdviceReport>(`/projects/${projectId}/advice`, { environment }),
    refetchInterval: ADVICE_POLL_MS,
  });
}

const PAGES = {
  traffic: "cdn",
  firewall: "cdn/firewall",
  simulation: "cdn/simulation",
  requests: "observability/requests",
  advice: "observability/advice",
};

/** Makes links between the open project's views of its traffic. */
export function useProjectLink() {
  const { team, project } = useParams<{ team: string; project: string }>();
  return (page: keyof typeof PAGES, filters: Record<string, string | undefined> = {}) => {
    const given = Object.entries(filters).flatMap(([name, value]) =>
      value ? [[name, value]] : [],
    );
    const query = given.length > 0 ? `?${new URLSearchParams(given)}` : "";
    return projectPath(team, project, PAGES[page]) + query;
  };
}

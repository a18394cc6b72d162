"use client";

import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { fetchApi, liveRouteAction } from "@/components/hooks/fetch-api";
import type { FirewallTraffic } from "@/lib/control/cdn/traffic/read-firewall-traffic";
import type { Range } from "@/lib/control/cdn/traffic/read-traffic";
import type { EditResult, FirewallView } from "@/lib/protocol/firewall/views";
import { RANGES } from "../traffic/use-traffic";

/** A write for `useAction`, whose input names the `project`. It is no server action, since a pasted list may be megabytes. */
function write<Body>(path: string, method?: string) {
  return (input: unknown) => {
    const { project } = input as { project: string };
    return liveRouteAction<Body>(`/projects/${project}/firewall${path}`, method)(input);
  };
}

export const stageChange = write<EditResult>("", "PATCH");
export const blockAtOnce = write<EditResult>("/block");
export const changeVersion = write("/versions");

export function useFirewall(projectId: string, asked: Parameters<typeof fetchApi>[1]) {
  return useQuery({
    queryKey: ["firewall", projectId, asked],
    queryFn: () => fetchApi<FirewallView>(`/projects/${projectId}/firewall`, asked),
    // A page of a list stays until the next has come, but one version must never stand in for another.
    placeholderData: asked?.versionId ? undefined : keepPreviousData,
    // What is live may have changed by the next time that this opens.
    gcTime: 0,
  });
}

export function useFirewallTraffic(projectId: string, range: Range) {
  return useQuery({
    queryKey: ["firewall-traffic", projectId, range],
    queryFn: () => fetchApi<FirewallTraffic>(`/projects/${projectId}/firewall/traffic`, { range }),
    refetchInterval: RANGES[range].pollMs,
    placeholderData: keepPreviousData,
  });
}

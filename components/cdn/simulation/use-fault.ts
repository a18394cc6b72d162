"use client";

import { useQuery } from "@tanstack/react-query";
import { fetchApi } from "@/components/hooks/fetch-api";
import type { FaultInForce } from "@/lib/control/cdn/inspect/origin-fault";

/** A fault ends by itself, which the activity log does not show. */
const POLL_MS = 5000;

export const faultPath = (projectId: string) => `/projects/${projectId}/simulation/fault`;

export function useFault(projectId: string) {
  return useQuery({
    queryKey: ["origin-fault", projectId],
    queryFn: () => fetchApi<FaultInForce>(faultPath(projectId)),
    refetchInterval: POLL_MS,
  });
}

"use client";

import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { fetchApi } from "@/components/hooks/fetch-api";
import { useSettled } from "@/components/hooks/use-settled";
import { useWorkspace } from "@/components/workspace/workspace";
import type { Metadata } from "@/lib/control/marketplace/contract/metadata-schema";
import type { Plan } from "@/lib/control/marketplace/contract/objects";

export const PLAN_PATHS = {
  product: (slug: string, product: string) => `/integrations/${slug}/products/${product}/plans`,
  resource: (id: string) => `/resources/${id}/plans`,
  installation: (id: string) => `/installations/${id}/plans`,
};

/** What a provider offers, asked again whenever the settings or the plan in force change. */
export function usePlans(
  path: string,
  metadata?: Metadata,
  { initial, currentId }: { initial?: Plan[]; currentId?: string } = {},
) {
  const teamId = useWorkspace().team.id;
  const typed = metadata ? JSON.stringify(metadata) : "";
  const settled = useSettled(typed);
  const { data, error, isFetching, refetch } = useQuery({
    queryKey: ["plans", teamId, path, settled, currentId],
    queryFn: () => fetchApi<{ plans: Plan[] }>(path, { teamId, metadata: settled || undefined }),
    placeholderData: keepPreviousData,
    initialData: initial && { plans: initial },
    // Otherwise each change in the team would call the provider from every open tab.
    staleTime: "static",
    gcTime: 0,
    retry: false,
  });
  return {
    plans: error ? undefined : data?.plans,
    problem: isFetching ? undefined : error?.message,
    /** The plans on show may not be those for the present settings. */
    updating: isFetching || typed !== settled,
    retry: () => refetch(),
  };
}

export type Offer = ReturnType<typeof usePlans>;

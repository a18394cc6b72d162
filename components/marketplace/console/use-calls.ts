"use client";

import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { fetchApi } from "@/components/hooks/fetch-api";
import type { LoggedCall } from "@/lib/control/marketplace/log/read-calls";

const POLL_MS = 2000;

export interface CallsPage {
  calls: LoggedCall[];
  next: number | null;
}

type CallsQuery = Record<string, string | number | undefined>;

export function callsKey(integration: string): string[] {
  return ["calls", integration];
}

/** Keeps a page of the log current. */
export function useCalls(integration: string, query: CallsQuery, initialData?: CallsPage) {
  return useQuery({
    queryKey: [...callsKey(integration), query],
    queryFn: () => fetchApi<CallsPage>(`/integrations/${integration}/calls`, query),
    initialData,
    placeholderData: keepPreviousData,
    refetchInterval: POLL_MS,
  });
}

/** One call, wherever in the log it is by now. Null once the log no longer has it. */
export function useCall(integration: string, id: number, known?: LoggedCall) {
  return useQuery({
    queryKey: [...callsKey(integration), id],
    async queryFn() {
      const path = `/integrations/${integration}/calls`;
      const { calls } = await fetchApi<CallsPage>(path, { until: id, limit: 1 });
      return calls.find((call) => call.id === id) ?? null;
    },
    initialData: known,
    refetchInterval: ({ state }) => state.data?.webhook?.state === "pending" && POLL_MS,
  });
}

"use client";

import { useQuery } from "@tanstack/react-query";
import { fetchApi } from "@/components/hooks/fetch-api";
import type { Page } from "@/lib/control/base/pagination";
import type { PurgeReceipt } from "@/lib/protocol/api/receipts";

const POLL_MS = 3000;

/** A page of history as the server rendered it, and what was asked for to get it. */
export interface PurgesView {
  projectId: string;
  limit: number;
  until?: string;
  page: Page<PurgeReceipt>;
}

export function purgesKey(projectId: string): string[] {
  return ["purges", projectId];
}

/** What the edges hold. It is under the purges' key, so that a purge refreshes it. */
export function cacheKey(projectId: string): string[] {
  return [...purgesKey(projectId), "cache"];
}

/** One purge, followed until every region has it. */
export function usePurge(projectId: string, id: string, known?: PurgeReceipt) {
  const path = `/projects/${projectId}/purges/${encodeURIComponent(id)}`;
  return useQuery({
    queryKey: [...purgesKey(projectId), id],
    queryFn: async () => (await fetchApi<{ purge: PurgeReceipt }>(path)).purge,
    initialData: known,
    refetchInterval: ({ state }) =>
      Boolean(state.data?.regions.some(({ status }) => status === "pending")) && POLL_MS,
    retry: false,
  });
}

/** Keeps a page of history current, whoever purges and from wherever. */
export function usePurges({ projectId, limit, until, page }: PurgesView) {
  return useQuery({
    queryKey: [...purgesKey(projectId), limit, until],
    async queryFn(): Promise<Page<PurgeReceipt>> {
      type Body = { purges: PurgeReceipt[]; next: number | null };
      const { purges, next } = await fetchApi<Body>(`/projects/${projectId}/purges`, {
        limit,
        until,
      });
      return { items: purges, next };
    },
    initialData: page,
    refetchInterval: POLL_MS,
  });
}

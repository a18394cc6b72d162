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

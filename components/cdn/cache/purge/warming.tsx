"use client";

import { useMutation, useQuery, useQueryClient } from "@tanstack/react-query";
import { Flame } from "lucide-react";
import { useEffect } from "react";
import { fetchApi, routeAction } from "@/components/hooks/fetch-api";
import { useAction } from "@/components/hooks/use-action";
import { Button } from "@/components/ui/button";
import { Callout } from "@/components/ui/callout";
import { Progress } from "@/components/ui/progress";
import { useRefusal } from "@/components/workspace/workspace";
import type { Warming } from "@/lib/control/cdn/cache/warm-purge";
import type { PurgeReceipt } from "@/lib/protocol/api/receipts";
import { describeWarming, type JobProgress } from "@/lib/protocol/rpc/jobs";
import { cacheKey } from "./use-purges";

const POLL_MS = 500;

const warmPath = (projectId: string, purgeId: string) =>
  `/projects/${projectId}/purges/${purgeId}/warm`;
const warmingKey = (purgeId: string) => ["warming", purgeId];

/** Starts the warming of a purge, by its id. It works from a dialog that has since closed. */
export function useWarm(projectId: string) {
  const queries = useQueryClient();
  return useMutation({
    mutationFn: (purgeId: string) => fetchApi<Warming>(warmPath(projectId, purgeId), {}, {}),
    async onSuccess(begun, purgeId) {
      queries.invalidateQueries({ queryKey: cacheKey(projectId) });
      await queries.cancelQueries({ queryKey: warmingKey(purgeId) });
      queries.setQueryData(warmingKey(purgeId), begun);
    },
  });
}
export type Warm = ReturnType<typeof useWarm>;

interface WarmingProps {
  projectId: string;
  purge: PurgeReceipt;
  warm: Warm;
}

function describeState(warming: JobProgress | null | undefined): string {
  return warming
    ? describeWarming(warming)
    : "Fetch the most requested of these pages now, so that visitors find them fresh.";
}

/** How a purge's warming stands, whoever began it, with the button that starts or stops it. */
export function PurgeWarming({ projectId, purge, warm }: WarmingProps) {
  const queries = useQueryClient();
  const path = warmPath(projectId, purge.id);
  const refusal = useRefusal(`purge:${purge.environment ?? "production"}`);
  const { data, error, refetch } = useQuery({
    queryKey: warmingKey(purge.id),
    queryFn: () => fetchApi<Warming>(path),
    refetchInterval: ({ state }) => state.data?.warming?.state === "running" && POLL_MS,
  });
  const stop = useAction(routeAction(path, "DELETE"), {
    toastErrors: true,
    refresh: false,
    onSuccess: () => refetch(),
  });
  const running = data?.warming?.state === "running" ? data.warming : undefined;
  const isRunning = running !== undefined;
  useEffect(() => {
    if (isRunning) return () => void queries.invalidateQueries({ queryKey: cacheKey(projectId) });
  }, [isRunning, queries, projectId]);

  return (
    <section aria-label="Warming" className="flex flex-col gap-2">
      {warm.error && <Callout tone="bad">Nothing was warmed. {warm.error.message}</Callout>}
      {error && isRunning && (
        <Callout tone="warn">The warming's progress is unknown. {error.message}</Callout>
      )}
      <div className="flex items-center gap-3 p-0.5">
        <div className="min-w-0 flex-1">
          {running ? (
            <Progress
              label={`Warming ${running.finished} of ${running.total}. It goes on if you close this.`}
              share={running.finished / running.total}
            />
          ) : (
            <p
              role="status"
              className={data?.warming?.failed ? "text-[13px] text-warn" : "text-[13px] text-muted"}
            >
              {warm.isPending ? "Choosing the pages to warm…" : describeState(data?.warming)}
            </p>
          )}
        </div>
        {running ? (
          <Button size="sm" refusal={refusal} pending={stop.pending} onClick={() => stop.run({})}>
            Stop
          </Button>
        ) : (
          <Button
            size="sm"
            refusal={refusal}
            pending={warm.isPending}
            onClick={() => warm.mutate(purge.id)}
          >
            <Flame /> {data?.warming ? "Warm again" : "Warm"}
          </Button>
        )}
      </div>
    </section>
  );
}

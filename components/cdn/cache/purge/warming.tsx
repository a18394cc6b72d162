"use client";

import { useQuery } from "@tanstack/react-query";
import { stopWarmingAction } from "@/app/actions/cache";
import { fetchApi } from "@/components/hooks/fetch-api";
import { useAction } from "@/components/hooks/use-action";
import { Button } from "@/components/ui/button";
import { Callout } from "@/components/ui/callout";
import { Progress } from "@/components/ui/progress";
import type { Warming } from "@/lib/control/cdn/cache/warm-purge";
import { describeWarming } from "@/lib/protocol/rpc/jobs";

const POLL_MS = 500;

interface WarmingProps {
  projectId: string;
  purgeId: string;
  /** The warming's progress when it began. */
  begun: Warming;
}

export function WarmingProgress({ projectId, purgeId, begun }: WarmingProps) {
  const { data, error } = useQuery({
    queryKey: ["warming", purgeId],
    queryFn: () => fetchApi<Warming>(`/projects/${projectId}/purges/${purgeId}/warm`),
    initialData: begun,
    refetchInterval: ({ state }) => state.data?.warming?.state === "running" && POLL_MS,
  });
  const stop = useAction(stopWarmingAction, { toastErrors: true, refresh: false });
  const { warming } = data;
  if (error)
    return <Callout tone="warn">The warming's progress is unknown. {error.message}</Callout>;
  if (!warming) return <Callout tone="warn">No edge knows of the warming.</Callout>;
  const { state, finished, total, failed } = warming;
  if (state !== "running")
    return <Callout tone={failed > 0 ? "warn" : "neutral"}>{describeWarming(warming)}</Callout>;
  return (
    <div className="flex items-end gap-3">
      <div className="flex-1">
        <Progress
          label={`Warming ${finished} of ${total}. It goes on if you close this.`}
          share={finished / total}
        />
      </div>
      <Button
        size="sm"
        pending={stop.pending}
        onClick={() => stop.run({ project: projectId, purge: purgeId })}
      >
        Stop
      </Button>
    </div>
  );
}

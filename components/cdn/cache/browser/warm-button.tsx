"use client";

import { useMutation, useQueryClient } from "@tanstack/react-query";
import { Flame } from "lucide-react";
import { toast } from "sonner";
import { cacheKey } from "@/components/cdn/cache/purge/use-purges";
import { fetchApi } from "@/components/hooks/fetch-api";
import { Button } from "@/components/ui/button";
import type { UrlWarming, Warming } from "@/lib/control/cdn/cache/warm-purge";
import type { Environment } from "@/lib/protocol/log/sites";
import { describeWarming } from "@/lib/protocol/rpc/jobs";
import type { StoredUrl } from "@/lib/protocol/rpc/stored-urls";
import { addressOf } from "./url-drafts";

const POLL_MS = 500;

interface WarmButtonProps {
  projectId: string;
  environment: Environment;
  rows: StoredUrl[];
  refusal?: string;
  size?: "sm";
}

/** Warms rows with no purge, and tells how that ended, even if the button has gone by then. */
export function WarmButton({ projectId, environment, rows, ...button }: WarmButtonProps) {
  const queries = useQueryClient();
  const path = `/projects/${projectId}/cache/warm`;
  const { mutate, isPending } = useMutation({
    async mutationFn(): Promise<Warming> {
      const order = { urls: rows.map(addressOf), target: environment };
      const { id, ...begun } = await fetchApi<UrlWarming>(path, {}, order);
      let found: Warming = begun;
      while (found.warming?.state === "running") {
        await new Promise((resolve) => setTimeout(resolve, POLL_MS));
        found = await fetchApi<Warming>(path, { id });
      }
      return { ...found, reason: begun.reason };
    },
    onSuccess({ warming, reason }) {
      if (!warming) toast.error("No edge knows of the warming.");
      else if (reason) toast.info(reason);
      else toast[warming.failed > 0 ? "error" : "success"](describeWarming(warming));
    },
    onError: (error) => toast.error(error.message),
    onSettled: () => void queries.invalidateQueries({ queryKey: cacheKey(projectId) }),
  });
  return (
    <Button {...button} pending={isPending} onClick={() => mutate()}>
      <Flame /> Warm
    </Button>
  );
}

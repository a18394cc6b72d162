"use client";

import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { fetchApi } from "@/components/hooks/fetch-api";
import { useSettled } from "@/components/hooks/use-settled";
import { EVERY_TAG, splitTags } from "@/lib/protocol/cache/tags";
import type { Environment } from "@/lib/protocol/log/sites";
import { listProblem } from "@/lib/protocol/purge/problems";
import type { PurgeReach } from "@/lib/protocol/rpc/purge-reach";

/** What a purge of the typed tags would reach, and the stored tags like the last of them. */
export function useReach(
  projectId: string,
  typed: string,
  target: Environment | undefined,
  enabled: boolean,
) {
  const settled = useSettled(typed);
  const tags = splitTags(settled);
  const asked = tags.length > 0 ? tags : [EVERY_TAG];
  const query = useQuery({
    queryKey: ["purge-reach", projectId, target, settled],
    async queryFn() {
      const reach = await fetchApi<PurgeReach>(
        `/projects/${projectId}/purges/preview`,
        {},
        {
          selector: "tags",
          mode: "invalidate",
          tags: asked,
          target,
          completing: settled.split(",").at(-1)?.trim(),
        },
      );
      // With nothing typed, only the completions are of use.
      return { completions: reach.completions, reach: tags.length > 0 ? reach : undefined };
    },
    placeholderData: keepPreviousData,
    gcTime: 0,
    retry: false,
    enabled: enabled && !listProblem("tags", asked),
  });
  const { data, error, isPlaceholderData } = query;
  return { ...data, error, isBehind: isPlaceholderData || settled !== typed };
}

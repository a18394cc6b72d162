"use client";

import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { fetchApi } from "@/components/hooks/fetch-api";
import { useSettled } from "@/components/hooks/use-settled";
import { EVERY_TAG } from "@/lib/protocol/cache/tags";
import type { Environment } from "@/lib/protocol/log/sites";
import { type ListSelector, listProblem } from "@/lib/protocol/purge/problems";
import type { PurgeReach } from "@/lib/protocol/rpc/purge-reach";
import { splitValues } from "./purge-draft";

/** What a purge of what is typed would reach, and the stored tags like the last one typed. */
export function useReach(
  projectId: string,
  selector: ListSelector,
  typed: string,
  target: Environment | undefined,
  enabled: boolean,
) {
  // They settle together, so that a text is never read as another kind of content.
  const current = `${selector} ${typed}`;
  const settled = useSettled(current);
  const isSameKind = settled.startsWith(`${selector} `);
  const text = settled.slice(selector.length + 1);
  const values = splitValues(selector, text);
  const asked = values.length === 0 && selector === "tags" ? [EVERY_TAG] : values;
  const query = useQuery({
    queryKey: ["purge-reach", projectId, target, settled],
    async queryFn() {
      const reach = await fetchApi<PurgeReach>(
        `/projects/${projectId}/purges/preview`,
        {},
        {
          selector,
          mode: "invalidate",
          [selector]: asked,
          target,
          completing: selector === "tags" ? text.split(",").at(-1)?.trim() : undefined,
        },
      );
      // With nothing typed, only the completions are of use.
      return { completions: reach.completions, reach: values.length > 0 ? reach : undefined };
    },
    placeholderData: keepPreviousData,
    gcTime: 0,
    retry: false,
    enabled: enabled && isSameKind && !listProblem(selector, asked),
  });
  const { data, error, isPlaceholderData } = query;
  return { ...data, error, isBehind: isPlaceholderData || settled !== current };
}

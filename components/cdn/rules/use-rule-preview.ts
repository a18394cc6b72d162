"use client";

import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { previewRuleAction } from "@/app/actions/rules";
import { useSettled } from "@/components/hooks/use-settled";

/** Checks a rule and tries it on a path whenever typing pauses. */
export function useRulePreview(project: string, route: object, path: string) {
  const typed = JSON.stringify({
    project,
    route: { ...route, name: "Preview", description: "" },
    path,
  });
  const settled = useSettled(typed);
  return useQuery({
    queryKey: ["rule-preview", settled],
    queryFn: () => previewRuleAction(JSON.parse(settled)),
    placeholderData: keepPreviousData,
    staleTime: Number.POSITIVE_INFINITY,
  }).data;
}

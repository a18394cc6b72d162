"use client";

import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { useEffect, useState } from "react";
import { previewRuleAction } from "@/app/actions/rules";

const TYPING_PAUSE_MS = 250;

/** Checks a rule and tries it on a path whenever typing pauses. */
export function useRulePreview(project: string, route: object, path: string) {
  const typed = JSON.stringify({
    project,
    route: { ...route, name: "Preview", description: "" },
    path,
  });
  const [settled, setSettled] = useState(typed);
  useEffect(() => {
    const timer = setTimeout(setSettled, TYPING_PAUSE_MS, typed);
    return () => clearTimeout(timer);
  }, [typed]);
  return useQuery({
    queryKey: ["rule-preview", settled],
    queryFn: () => previewRuleAction(JSON.parse(settled)),
    placeholderData: keepPreviousData,
    staleTime: Number.POSITIVE_INFINITY,
  }).data;
}

"use client";

import { useQuery } from "@tanstack/react-query";
import { fetchApi } from "@/components/hooks/fetch-api";
import type { Description } from "@/components/hooks/use-edit";
import type { UsedVariable } from "@/lib/control/cdn/variables/read-variables";
import { TARGET_NAMES } from "./target-names";

/** A variable with its value, which no page holds. It is forgotten as soon as its reader unmounts. */
export function useVariable(projectId: string, id: string, reader: "row" | "editor") {
  return useQuery({
    queryKey: ["variable", id, reader],
    queryFn: () => fetchApi<UsedVariable>(`/projects/${projectId}/env/${id}`),
    gcTime: 0,
    retry: false,
  });
}

export function describeVariable({
  key,
  type,
  target,
  usedBy,
}: Partial<UsedVariable>): Description {
  return {
    Name: key,
    Environments: target?.map((name) => TARGET_NAMES[name]).join(", "),
    Sensitive: type === "sensitive" ? "Yes" : "No",
    "Used by": usedBy?.join(", "),
  };
}

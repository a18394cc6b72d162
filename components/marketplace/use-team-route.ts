"use client";

import { routeAction } from "@/components/hooks/fetch-api";
import { useWorkspace } from "@/components/workspace/workspace";

/** `routeAction` as the team on show, so that it cannot reach a resource which has moved to another. */
export function useTeamRoute<Body>(path: string, method?: string) {
  return routeAction<Body>(`${path}?teamId=${useWorkspace().team.id}`, method);
}

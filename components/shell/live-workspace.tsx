"use client";

import { useQuery, useQueryClient } from "@tanstack/react-query";
import { useParams, usePathname, useRouter } from "next/navigation";
import { type ReactNode, useEffect, useEffectEvent, useMemo, useRef, useState } from "react";
import { ApiError, fetchApi } from "@/components/hooks/fetch-api";
import { type Hold, RedrawContext, type Redrawing } from "@/components/hooks/use-redraw";
import { WorkspaceContext } from "@/components/workspace/workspace";
import type { Team } from "@/lib/control/accounts/teams/access";
import type { WorkspaceState } from "@/lib/control/http/read-workspace";
import { AccessEnded } from "./access-ended";
import { usePageRefresh } from "./use-page-refresh";

const POLL_MS = 2000;
/** A connection that has gone silent would otherwise stop the polling for minutes. */
const GIVE_UP_MS = 10_000;
const KEY = "workspace";

/** Null if nobody is signed in. */
function fetchWorkspace(team: string): Promise<WorkspaceState | null> {
  const limit = AbortSignal.timeout(GIVE_UP_MS);
  return fetchApi<WorkspaceState>("/workspace", { team }, undefined, limit).catch((error) => {
    if (error instanceof ApiError && error.failure.missingToken) return null;
    throw error;
  });
}

/** The open page's address after its team or its project has been renamed, if either has. */
function useMovedPath(drawn: Team, { team, projects }: Partial<WorkspaceState>) {
  const pathname = usePathname();
  const { project } = useParams<{ project?: string }>();
  const [ids] = useState(new Map<string | undefined, string>());
  for (const { id, name } of projects ?? []) ids.set(name, id);
  const renamed = projects?.find(({ id, name }) => id === ids.get(project) && name !== project);
  if (!team || (team.slug === drawn.slug && !renamed)) return undefined;
  const [, root, , part, ...rest] = pathname.split("/");
  return ["", root, team.slug, renamed?.name ?? part ?? [], rest].flat().join("/");
}

/**
 * Keeps a tab in step with the server. It asks Next.js for a page only just after the server has
 * answered that the page is there, since a team that has been renamed or left has no pages at its old address.
 */
export function LiveWorkspace({
  drawn,
  children,
}: {
  /** As it was when the server last drew the page. */
  drawn: WorkspaceState & { team: Team };
  children: ReactNode;
}) {
  const router = useRouter();
  const queries = useQueryClient();
  const [{ user, team }] = useState(drawn);
  const { data, dataUpdatedAt, isError, isFetchedAfterMount, refetch } = useQuery({
    queryKey: [KEY, team.id],
    queryFn: () => fetchWorkspace(team.id),
    initialData: drawn,
    refetchInterval: POLL_MS,
    gcTime: 0,
  });
  const state = isFetchedAfterMount ? data : drawn;
  const isOtherUser = Boolean(state && state.user.id !== user.id);
  const movedPath = useMovedPath(team, state ?? {});

  const shown = useRef(drawn.revision);
  const holds = useRef<Record<Hold, number>>({ page: 0, address: 0 });
  const [ownWrites, setOwnWrites] = useState(0);
  const ownWritesShown = useRef(0);
  const { isRefreshing, refresh, afterRefresh } = usePageRefresh();
  const redrawing = useMemo(
    (): Redrawing => ({
      redraw: () => void refetch().then(() => setOwnWrites((count) => count + 1)),
      afterRedraw: afterRefresh,
      hold(what) {
        holds.current[what]++;
        return () => {
          if (--holds.current[what] === 0) void refetch({ cancelRefetch: false });
        };
      },
    }),
    [refetch, afterRefresh],
  );

  const catchUp = useEffectEvent((_answeredAt: number, writes: number) => {
    if (isError || !state?.team) return;
    if (isOtherUser) return window.location.reload();
    const { page, address } = holds.current;
    if (movedPath) {
      if (page + address === 0) router.replace(movedPath + window.location.search);
      return;
    }
    const isOwn = writes !== ownWritesShown.current;
    if (!isOwn && (page > 0 || state.revision === shown.current)) return;
    if (!refresh()) return;
    shown.current = state.revision;
    ownWritesShown.current = writes;
    void queries.invalidateQueries(
      { predicate: ({ queryKey }) => queryKey[0] !== KEY },
      { cancelRefetch: isOwn },
    );
  });
  useEffect(() => catchUp(dataUpdatedAt, ownWrites), [dataUpdatedAt, ownWrites, isRefreshing]);

  const hasEnded = !state?.team;
  useEffect(() => {
    if (hasEnded) queries.removeQueries({ predicate: ({ queryKey }) => queryKey[0] !== KEY });
  }, [hasEnded, queries]);

  const workspace = useMemo(
    () =>
      state?.team && {
        user: state.user,
        team: state.team,
        teams: state.teams,
        projectNames: state.projects.map(({ name }) => name),
        revision: state.revision,
        isOffline: isError,
      },
    [state, isError],
  );
  if (!workspace) return <AccessEnded team={team} state={state} isOtherUser={isOtherUser} />;
  if (isOtherUser) return null;
  return (
    <RedrawContext value={redrawing}>
      <WorkspaceContext value={workspace}>{children}</WorkspaceContext>
    </RedrawContext>
  );
}

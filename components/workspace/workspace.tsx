"use client";

import { useParams } from "next/navigation";
import { createContext, use } from "react";
import type { Team } from "@/lib/control/accounts/teams/access";
import { type Permission, refusal } from "@/lib/control/accounts/teams/permissions";
import type { User } from "@/lib/control/accounts/teams/read-teams";

/** Who is signed in, and where they are. */
export interface Workspace {
  user: User;
  team: Team;
  teams: Team[];
  projectNames: string[];
  /** Changes with anything of the team's. A query keyed by it stays live while a dialog holds the page. */
  revision: string;
  /** The server is not answering, so all this may be out of date. */
  isOffline: boolean;
}

export const WorkspaceContext = createContext<Workspace | null>(null);

export function useWorkspace(): Workspace {
  const workspace = use(WorkspaceContext);
  if (!workspace) throw new Error("This component belongs inside the dashboard's shell.");
  return workspace;
}

/** The name of the project whose page is open, if the team has it. */
export function useOpenProject(): string | undefined {
  const { project } = useParams<{ project?: string }>();
  return useWorkspace().projectNames.find((name) => name === project);
}

/** Why the signed-in person may not do something here, or nothing if they may. */
export function useRefusal(permission: Permission): string | undefined {
  return refusal(useWorkspace().team.role, permission);
}

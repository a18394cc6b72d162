import type { ReactNode } from "react";
import type { TeamRoute } from "@/app/route-props";
import { Shell } from "@/components/shell/shell";
import { getTeam, getUser, listTeams } from "@/lib/control/accounts/teams/read-teams";
import { listProjects } from "@/lib/control/cdn/projects/read-projects";
import { load } from "@/lib/control/http/load-page";

export default async function TeamLayout({
  params,
  children,
}: TeamRoute & { children: ReactNode }) {
  const scope = await params;
  const [user, team, teams, projects] = await Promise.all([
    load(getUser),
    load(getTeam, scope),
    load(listTeams),
    load(listProjects, scope),
  ]);
  const projectNames = projects.items.map(({ name }) => name).sort();
  return <Shell workspace={{ user, team, teams: teams.items, projectNames }}>{children}</Shell>;
}

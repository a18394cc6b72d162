import { redirect } from "next/navigation";
import { projectPath, teamPath } from "@/components/shell/paths";
import { load } from "@/lib/http/load-page";
import { listProjects } from "@/lib/projects/read-projects";
import { getTeam } from "@/lib/teams/read-teams";

/** Leads to the first team, and straight on to its project if it has just one. */
export default async function DashboardPage() {
  const team = await load(getTeam);
  const [first, second] = (await load(listProjects, { team: team.id, limit: 2 })).items;
  redirect(first && !second ? projectPath(team.slug, first.name) : teamPath(team.slug));
}

import { redirect } from "next/navigation";
import { AuthCard } from "@/components/accounts/auth/auth-card";
import { NoTeam } from "@/components/accounts/teams/no-team";
import { OWN_PAGES, TEAM_NAVIGATION } from "@/components/workspace/navigation";
import { projectPath, teamPath } from "@/components/workspace/paths";
import { getTeam, getUser } from "@/lib/control/accounts/teams/read-teams";
import { listProjects } from "@/lib/control/cdn/projects/read-projects";
import { load } from "@/lib/control/http/load-page";

const PAGES = ["account", ...TEAM_NAVIGATION.links.map(({ page }) => page)];

/** Leads to the first team: to its page `to`, or straight on to its project if it has just one. */
export default async function DashboardPage({
  searchParams,
}: {
  searchParams: Promise<{ to?: string }>;
}) {
  const user = await load(getUser);
  const { to } = await searchParams;
  if (!user.defaultTeamId) {
    if (to === "account" || to === "tokens") redirect(OWN_PAGES[to].path);
    return (
      <AuthCard
        title="You are not in a team"
        description={`Create one, or ask an owner to invite ${user.email}.`}
      >
        <NoTeam />
      </AuthCard>
    );
  }
  const team = await load(getTeam);
  if (to && PAGES.includes(to)) redirect(teamPath(team.slug, to));
  const [first, second] = (await load(listProjects, { team: team.id, limit: 2 })).items;
  redirect(first && !second ? projectPath(team.slug, first.name) : teamPath(team.slug));
}

import { listTeams, listTeamsInput } from "@/lib/control/accounts/teams/read-teams";
import { createTeam, createTeamInput } from "@/lib/control/accounts/teams/write-team";
import { refuseProtections } from "@/lib/control/base/refuse-protections";
import { apiRoute } from "@/lib/control/http/api-route";
import { pagination, vercelTeam } from "@/lib/control/http/vercel-shapes";

export const GET = apiRoute(async (ctx, input) => {
  const page = await listTeams(ctx, input);
  return { teams: page.items.map(vercelTeam), pagination: pagination(page) };
}).describe("List your teams", listTeamsInput);

export const POST = apiRoute(async (ctx, input) => {
  refuseProtections(input);
  return vercelTeam(await createTeam(ctx, input));
}).describe("Create a team", createTeamInput);

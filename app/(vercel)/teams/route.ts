import { refuseProtections } from "@/lib/core/refuse-protections";
import { apiRoute } from "@/lib/http/api-route";
import { pagination, vercelTeam } from "@/lib/http/vercel-shapes";
import { listTeams, listTeamsInput } from "@/lib/teams/read-teams";
import { createTeam, createTeamInput } from "@/lib/teams/write-team";

export const GET = apiRoute(async (ctx, input) => {
  const page = await listTeams(ctx, input);
  return { teams: page.items.map(vercelTeam), pagination: pagination(page) };
}).describe("List your teams", listTeamsInput);

export const POST = apiRoute(async (ctx, input) => {
  refuseProtections(input);
  return vercelTeam(await createTeam(ctx, input));
}).describe("Create a team", createTeamInput);

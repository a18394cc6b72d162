import { refuseProtections } from "@/lib/core/refuse-protections";
import { apiRoute, liveRoute } from "@/lib/http/api-route";
import { vercelTeam } from "@/lib/http/vercel-shapes";
import { deleteTeam, deleteTeamInput } from "@/lib/teams/delete-team";
import { getTeam, getTeamInput } from "@/lib/teams/read-teams";
import { updateTeam, updateTeamInput } from "@/lib/teams/write-team";

export const GET = apiRoute(async (ctx, input) => vercelTeam(await getTeam(ctx, input))).describe(
  "Get a team",
  getTeamInput,
);

export const PATCH = apiRoute(async (ctx, input) => {
  refuseProtections(input);
  return vercelTeam(await updateTeam(ctx, input));
}).describe("Rename a team", updateTeamInput);

export const DELETE = liveRoute(deleteTeam).describe(
  "Delete a team and its projects",
  deleteTeamInput,
);

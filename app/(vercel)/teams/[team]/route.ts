import { getTeam, getTeamInput } from "@/lib/control/accounts/teams/read-teams";
import {
  deleteTeam,
  deleteTeamInput,
  updateTeam,
  updateTeamInput,
} from "@/lib/control/accounts/teams/write-team";
import { refuseProtections } from "@/lib/control/base/refuse-protections";
import { apiRoute, liveRoute } from "@/lib/control/http/api-route";
import { vercelTeam } from "@/lib/control/http/vercel-shapes";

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

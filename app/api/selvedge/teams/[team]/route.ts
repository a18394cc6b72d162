import { deleteTeam, deleteTeamInput } from "@/lib/control/accounts/teams/write-team";
import { liveRoute } from "@/lib/control/http/api-route";

export const DELETE = liveRoute(deleteTeam).describe(
  "Delete a team and its projects, once its providers have been told",
  deleteTeamInput,
);

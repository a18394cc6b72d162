import { apiRoute } from "@/lib/control/http/api-route";
import { readWorkspace, readWorkspaceInput } from "@/lib/control/http/read-workspace";

export const GET = apiRoute(readWorkspace).describe(
  "Get the caller, their teams, a team's projects, and a value that changes with anything of the team's",
  readWorkspaceInput,
);

import { projectScopeInput } from "@/lib/control/accounts/teams/access";
import { withdrawCredentials } from "@/lib/control/cdn/apps/app-environment";
import { liveRoute } from "@/lib/control/http/api-route";

export const DELETE = liveRoute(withdrawCredentials).describe(
  "Withdraw the credentials of the project's apps",
  projectScopeInput,
);

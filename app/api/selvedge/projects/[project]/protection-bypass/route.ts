import { projectScopeInput } from "@/lib/control/accounts/teams/access";
import { listBypassSecrets } from "@/lib/control/cdn/protection/bypass-secrets";
import { apiRoute } from "@/lib/control/http/api-route";

export const GET = apiRoute(listBypassSecrets).describe(
  "List the secrets that bypass protection",
  projectScopeInput,
);

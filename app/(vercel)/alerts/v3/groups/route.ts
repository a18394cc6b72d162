import { projectScopeInput } from "@/lib/control/accounts/teams/access";
import { listAlerts } from "@/lib/control/cdn/firewall/vercel-overview";
import { apiRoute } from "@/lib/control/http/api-route";

export const GET = apiRoute(listAlerts).describe(
  "List alerts of anomalies, of which there are never any",
  projectScopeInput,
);

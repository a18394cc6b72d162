import { projectScopeInput } from "@/lib/control/accounts/teams/access";
import { listAlerts } from "@/lib/control/cdn/firewall/vercel-overview";
import { apiRoute } from "@/lib/control/http/api-route";

export const GET = apiRoute(async (ctx, input) => ({
  anomalies: await listAlerts(ctx, input),
})).describe("List detected attacks, of which there are never any", projectScopeInput);

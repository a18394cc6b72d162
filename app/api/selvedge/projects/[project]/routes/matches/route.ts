import { projectScopeInput } from "@/lib/control/accounts/teams/access";
import { readRuleMatches } from "@/lib/control/cdn/traffic/read-traffic";
import { apiRoute } from "@/lib/control/http/api-route";

export const GET = apiRoute(readRuleMatches).describe(
  "Get how often each rule has matched, and when it last did",
  projectScopeInput,
);

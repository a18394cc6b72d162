import { apiRoute } from "@/lib/http/api-route";
import { readRuleMatches, ruleMatchesInput } from "@/lib/routing/rule-matches";

export const GET = apiRoute(readRuleMatches).describe(
  "Get how often each rule has matched, and when it last did",
  ruleMatchesInput,
);

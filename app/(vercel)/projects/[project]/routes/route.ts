import {
  addRule,
  addRuleInput,
  deleteRules,
  deleteRulesInput,
  putRules,
  putRulesInput,
} from "@/lib/control/cdn/rules/edit-rules";
import { getRules, getRulesInput } from "@/lib/control/cdn/rules/read-rules";
import { apiRoute, liveRoute } from "@/lib/control/http/api-route";

export const GET = apiRoute(getRules).describe("List a project's rules", getRulesInput);
export const POST = liveRoute(addRule).describe("Stage a new rule", addRuleInput);
export const PUT = liveRoute(putRules).describe("Stage a list of rules", putRulesInput);
export const DELETE = liveRoute(deleteRules).describe(
  "Stage the removal of rules",
  deleteRulesInput,
);

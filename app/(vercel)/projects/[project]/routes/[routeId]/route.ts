import { updateRule, updateRuleInput } from "@/lib/control/cdn/rules/edit-rules";
import { liveRoute } from "@/lib/control/http/api-route";

export const PATCH = liveRoute(updateRule).describe("Stage a change to a rule", updateRuleInput);

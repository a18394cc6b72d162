import { liveRoute } from "@/lib/http/api-route";
import { updateRule, updateRuleInput } from "@/lib/routing/edit-rules";

export const PATCH = liveRoute(updateRule).describe("Stage a change to a rule", updateRuleInput);

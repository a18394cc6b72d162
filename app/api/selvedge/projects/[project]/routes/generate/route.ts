import { draftRule, draftRuleInput } from "@/lib/control/cdn/rules/drafts/draft-rule";
import { apiRoute } from "@/lib/control/http/api-route";

export const POST = apiRoute(draftRule).describe("Draft a rule from a description", draftRuleInput);

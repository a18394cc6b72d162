import { apiRoute } from "@/lib/http/api-route";
import { draftRule, draftRuleInput } from "@/lib/routing/drafts/draft-rule";

export const POST = apiRoute(draftRule).describe("Draft a rule from a description", draftRuleInput);

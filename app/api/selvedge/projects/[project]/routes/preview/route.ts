import { previewRule, previewRuleInput } from "@/lib/control/cdn/rules/preview-rule";
import { apiRoute } from "@/lib/control/http/api-route";

export const POST = apiRoute(previewRule).describe(
  "Check a rule and try it on an example request, without staging it",
  previewRuleInput,
);

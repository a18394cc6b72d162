import { reviewInput } from "@/lib/control/cdn/config/version-transitions";
import { reviewRules } from "@/lib/control/cdn/rules/publish-rules";
import { apiRoute } from "@/lib/control/http/api-route";

export const GET = apiRoute(reviewRules).describe(
  "See whose changes to the rules are staged, and what an action would do to them",
  reviewInput,
);

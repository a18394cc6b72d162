import { testRequest, testRequestInput } from "@/lib/control/cdn/rules/test-request";
import { apiRoute } from "@/lib/control/http/api-route";

export const POST = apiRoute(testRequest).describe(
  "Try a request against the rules",
  testRequestInput,
);

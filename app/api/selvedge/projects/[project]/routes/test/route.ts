import { apiRoute } from "@/lib/http/api-route";
import { testRequest, testRequestInput } from "@/lib/routing/test-request";

export const POST = apiRoute(testRequest).describe(
  "Try a request against the rules",
  testRequestInput,
);

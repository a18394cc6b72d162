import { routingWarnings, warningsInput } from "@/lib/control/cdn/rules/find-warnings";
import { apiRoute } from "@/lib/control/http/api-route";

export const GET = apiRoute(async (ctx, input) => ({
  warnings: await routingWarnings(ctx, input),
})).describe("Find loops and rules that can never match", warningsInput);

import { apiRoute } from "@/lib/http/api-route";
import { routingWarnings, warningsInput } from "@/lib/routing/warnings";

export const GET = apiRoute(async (ctx, input) => ({
  warnings: await routingWarnings(ctx, input),
})).describe("Find loops and rules that can never match", warningsInput);

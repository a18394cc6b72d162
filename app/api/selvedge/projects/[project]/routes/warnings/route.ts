import { apiRoute } from "@/lib/http/api-route";
import { routingWarnings } from "@/lib/routing/warnings";

export const GET = apiRoute(async (ctx, input) => ({
  warnings: await routingWarnings(ctx, input),
}));

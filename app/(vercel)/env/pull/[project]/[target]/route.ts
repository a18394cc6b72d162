import { apiRoute } from "@/lib/http/api-route";
import { pullVariables } from "@/lib/variables/read-variables";

export const GET = apiRoute(async (ctx, input) => ({
  env: await pullVariables(ctx, input),
  buildEnv: {},
}));

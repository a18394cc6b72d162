import { pullVariables, pullVariablesInput } from "@/lib/control/cdn/variables/read-variables";
import { apiRoute } from "@/lib/control/http/api-route";

export const GET = apiRoute(async (ctx, input) => ({
  env: await pullVariables(ctx, input),
  buildEnv: {},
})).describe("Get one environment's variables by name", pullVariablesInput);

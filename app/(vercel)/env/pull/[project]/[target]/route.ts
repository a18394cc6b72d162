import { apiRoute } from "@/lib/http/api-route";
import { pullVariables, pullVariablesInput } from "@/lib/variables/read-variables";

export const GET = apiRoute(async (ctx, input) => ({
  env: await pullVariables(ctx, input),
  buildEnv: {},
})).describe("Get one environment's variables by name", pullVariablesInput);

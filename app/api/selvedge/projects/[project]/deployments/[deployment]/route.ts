import { apiRoute } from "@/lib/http/api-route";
import { getDeployment, getDeploymentInput } from "@/lib/projects/deploy";

export const GET = apiRoute(async (ctx, input) => ({
  deployment: await getDeployment(ctx, input),
})).describe("Get a deployment", getDeploymentInput);

import {
  deleteDeployment,
  deploymentInput,
  getDeployment,
} from "@/lib/control/cdn/deployments/deploy";
import { apiRoute, liveResponse } from "@/lib/control/http/api-route";

export const GET = apiRoute(async (ctx, input) => ({
  deployment: await getDeployment(ctx, input),
})).describe("Get a deployment", deploymentInput);

export const DELETE = apiRoute(async (ctx, input) => {
  const deleted = await deleteDeployment(ctx, input);
  return liveResponse(deleted, { deployment: deleted.value });
}).describe("Delete a deployment that is not live", deploymentInput);

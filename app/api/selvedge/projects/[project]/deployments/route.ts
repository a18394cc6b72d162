import {
  createDeployment,
  deployInput,
  listDeployments,
  listDeploymentsInput,
} from "@/lib/control/cdn/deployments/deploy";
import { apiRoute, liveResponse } from "@/lib/control/http/api-route";

export const GET = apiRoute(async (ctx, input) => {
  const { items, next } = await listDeployments(ctx, input);
  return { deployments: items, next };
}).describe("List a project's deployments", listDeploymentsInput);

export const POST = apiRoute(async (ctx, input) => {
  const created = await createDeployment(ctx, input);
  return liveResponse(created, { deployment: created.value });
}).describe("Deploy an origin or uploaded files", deployInput);

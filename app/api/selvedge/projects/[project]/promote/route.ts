import { promoteDeployment, promoteInput } from "@/lib/control/cdn/deployments/promote";
import { apiRoute, liveResponse } from "@/lib/control/http/api-route";

export const POST = apiRoute(async (ctx, input) => {
  const live = await promoteDeployment(ctx, input);
  return liveResponse(live, { deployment: live.value });
}).describe("Make a deployment the one that visitors get", promoteInput);

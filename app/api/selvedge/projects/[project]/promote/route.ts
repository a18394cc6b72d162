import { apiRoute, liveResponse } from "@/lib/http/api-route";
import { promoteDeployment, promoteInput } from "@/lib/projects/promote";

export const POST = apiRoute(async (ctx, input) => {
  const live = await promoteDeployment(ctx, input);
  return liveResponse(live, { deployment: live.value });
}).describe("Make a deployment the one that visitors get", promoteInput);

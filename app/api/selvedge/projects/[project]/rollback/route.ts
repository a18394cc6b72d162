import { rollBack, rollBackInput } from "@/lib/control/cdn/deployments/promote";
import { apiRoute, liveResponse } from "@/lib/control/http/api-route";

export const POST = apiRoute(async (ctx, input) => {
  const live = await rollBack(ctx, input);
  return liveResponse(live, { deployment: live.value });
}).describe("Go back to an earlier production deployment", rollBackInput);

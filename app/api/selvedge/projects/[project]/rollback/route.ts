import { apiRoute, liveResponse } from "@/lib/http/api-route";
import { rollBack, rollBackInput } from "@/lib/projects/promote";

export const POST = apiRoute(async (ctx, input) => {
  const live = await rollBack(ctx, input);
  return liveResponse(live, { deployment: live.value });
}).describe("Go back to an earlier production deployment", rollBackInput);

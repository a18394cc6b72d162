import { apiRoute, liveResponse } from "@/lib/http/api-route";
import { rollBack } from "@/lib/projects/promote";

export const POST = apiRoute(async (ctx, input) => {
  const live = await rollBack(ctx, input);
  return liveResponse(live, { deployment: live.value });
});

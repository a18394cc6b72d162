import { advanceClock } from "@/lib/changes/clock";
import { apiRoute, liveResponse } from "@/lib/http/api-route";

export const POST = apiRoute(async (ctx, input) => {
  const advanced = await advanceClock(ctx, input);
  return liveResponse(advanced, advanced.value);
});

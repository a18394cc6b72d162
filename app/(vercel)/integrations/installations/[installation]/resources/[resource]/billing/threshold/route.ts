import { apiRoute } from "@/lib/control/http/api-route";
import { setThreshold, setThresholdInput } from "@/lib/control/marketplace/billing/top-up";

export const POST = apiRoute(async (ctx, input) => {
  await setThreshold(ctx, input);
  return {};
}).describe("Set a resource's automatic top-up", setThresholdInput);

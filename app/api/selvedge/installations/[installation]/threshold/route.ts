import { apiRoute } from "@/lib/http/api-route";
import { removeThreshold, removeThresholdInput } from "@/lib/marketplace/billing/top-up";

export const DELETE = apiRoute(async (ctx, input) => {
  await removeThreshold(ctx, input);
  return {};
}).describe("End an automatic top-up", removeThresholdInput);

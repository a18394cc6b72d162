import { apiRoute } from "@/lib/control/http/api-route";
import {
  removeThreshold,
  removeThresholdInput,
  setThreshold,
  setThresholdInput,
} from "@/lib/control/marketplace/billing/top-up";

export const DELETE = apiRoute(async (ctx, input) => {
  await removeThreshold(ctx, input);
  return {};
}).describe("End an automatic top-up", removeThresholdInput);

export const PUT = apiRoute(async (ctx, input) => {
  await setThreshold(ctx, input);
  return {};
}).describe("Set an automatic top-up", setThresholdInput);

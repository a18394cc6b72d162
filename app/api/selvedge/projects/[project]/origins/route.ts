import {
  listOrigins,
  listOriginsInput,
  updateOrigins,
  updateOriginsInput,
} from "@/lib/control/cdn/deployments/origins";
import { apiRoute, liveResponse } from "@/lib/control/http/api-route";

export const GET = apiRoute(listOrigins).describe(
  "List a deployment's origins, with their state",
  listOriginsInput,
);

export const PATCH = apiRoute(async (ctx, input) => {
  const updated = await updateOrigins(ctx, input);
  return liveResponse(updated, updated.value);
}).describe(
  "Change a deployment's origins or health check, and keep its cache",
  updateOriginsInput,
);

import { purgeCache } from "@/lib/control/cdn/cache/purge-cache";
import { listPurges, listPurgesInput } from "@/lib/control/cdn/cache/purge-history";
import { purgeInput } from "@/lib/control/cdn/cache/purge-input";
import { apiRoute, liveResponse } from "@/lib/control/http/api-route";

export const GET = apiRoute(async (ctx, input) => {
  const { items, next } = await listPurges(ctx, input);
  return { purges: items, next };
}).describe("List a project's purges", listPurgesInput);

export const POST = apiRoute(async (ctx, input) => {
  const purged = await purgeCache(ctx, input);
  return liveResponse(purged, { purge: purged.value });
}).describe("Purge, and get each region's receipt", purgeInput);

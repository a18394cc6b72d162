import { apiRoute, liveResponse } from "@/lib/http/api-route";
import { listPurges, listPurgesInput } from "@/lib/purge/list-purges";
import { purgeCache } from "@/lib/purge/purge-cache";
import { purgeInput } from "@/lib/purge/purge-input";

export const GET = apiRoute(async (ctx, input) => {
  const { items, next } = await listPurges(ctx, input);
  return { purges: items, next };
}).describe("List a project's purges", listPurgesInput);

export const POST = apiRoute(async (ctx, input) => {
  const purged = await purgeCache(ctx, input);
  return liveResponse(purged, { purge: purged.value });
}).describe("Purge, and get each region's receipt", purgeInput);

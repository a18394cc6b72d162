import { apiRoute, liveResponse } from "@/lib/http/api-route";
import { listPurges } from "@/lib/purge/list-purges";
import { purgeCache } from "@/lib/purge/purge-cache";

export const GET = apiRoute(async (ctx, input) => {
  const { items, next } = await listPurges(ctx, input);
  return { purges: items, next };
});

export const POST = apiRoute(async (ctx, input) => {
  const purged = await purgeCache(ctx, input);
  return liveResponse(purged, { purge: purged.value });
});

import { purgeCache } from "@/lib/purge/purge-cache";
import { apiRoute, liveResponse } from "./api-route";

/** One of Vercel's purge calls: the path fixes part of the input, and a success has no body. */
export function purgeRoute(fixed: object) {
  return apiRoute(async (ctx, input) =>
    liveResponse(await purgeCache(ctx, { ...input, ...fixed })),
  );
}

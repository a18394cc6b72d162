/** Vercel's purge calls and Selvedge's own. The host loads them as well as `app/`, so they know nothing of sessions. */
import type { Context } from "@/lib/control/base/context";
import { purgeCache } from "@/lib/control/cdn/cache/purge-cache";
import { purgeInput } from "@/lib/control/cdn/cache/purge-input";
import { jsonRoute, liveResponse } from "./json-route";
import { tokenContext } from "./token-caller";

/** One of Vercel's purge calls: the path fixes part of the input, and a success has no body. */
function vercelRoute(
  summary: string,
  fixed: { mode: string; selector: string; layers?: string[] },
) {
  const schema = purgeInput.options.find(({ shape }) => shape.selector.value === fixed.selector);
  return jsonRoute(tokenContext, async (ctx, input) =>
    liveResponse(await purgeCache(ctx, { ...input, ...fixed })),
  ).describe(summary, schema, { fixed: Object.keys(fixed) });
}

export const invalidateTagsRoute = vercelRoute("Mark content stale by tag", {
  mode: "invalidate",
  selector: "tags",
});
export const deleteTagsRoute = vercelRoute("Delete content by tag", {
  mode: "delete",
  selector: "tags",
});
export const invalidateImagesRoute = vercelRoute("Mark the variants of source images stale", {
  mode: "invalidate",
  selector: "srcImages",
});
export const deleteImagesRoute = vercelRoute("Delete the variants of source images", {
  mode: "delete",
  selector: "srcImages",
});
export const emptyCdnRoute = vercelRoute("Empty the CDN cache", {
  mode: "delete",
  selector: "all",
  layers: ["cdn"],
});
export const emptyDataCacheRoute = vercelRoute("Empty the Runtime Cache and the data cache", {
  mode: "delete",
  selector: "all",
  layers: ["runtime", "data"],
});

/** Selvedge's own call, which the dashboard may make with its session. */
export async function purgeForReceipt(ctx: Context, input: unknown) {
  const purged = await purgeCache(ctx, input);
  return liveResponse(purged, { purge: purged.value });
}

import { purgeCache } from "@/lib/control/cdn/cache/purge-cache";
import { purgeInput } from "@/lib/control/cdn/cache/purge-input";
import { apiRoute, liveResponse } from "./api-route";

/** One of Vercel's purge calls: the path fixes part of the input, and a success has no body. */
export function purgeRoute(
  summary: string,
  fixed: { mode: string; selector: string; layers?: string[] },
) {
  const schema = purgeInput.options.find(({ shape }) => shape.selector.value === fixed.selector);
  return apiRoute(async (ctx, input) =>
    liveResponse(await purgeCache(ctx, { ...input, ...fixed })),
  ).describe(summary, schema, { fixed: Object.keys(fixed) });
}

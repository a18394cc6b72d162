import { replayCacheKey, replayCacheKeyInput } from "@/lib/control/cdn/traffic/advice/replay-key";
import { apiRoute } from "@/lib/control/http/api-route";

export const POST = apiRoute(replayCacheKey).describe(
  "Estimate the hit ratio that a cache key setting would have given",
  replayCacheKeyInput,
);

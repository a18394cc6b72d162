import { browseCache, browseCacheInput } from "@/lib/control/cdn/cache/browse-cache";
import { apiRoute } from "@/lib/control/http/api-route";

export const GET = apiRoute(browseCache).describe(
  "List the cached URLs, with their copies in each region",
  browseCacheInput,
);

import { apiRoute } from "@/lib/http/api-route";
import { browseCache, browseCacheInput } from "@/lib/survey/browse-cache";

export const GET = apiRoute(browseCache).describe(
  "List the cached URLs, with their copies in each region",
  browseCacheInput,
);

import { countTags, countTagsInput } from "@/lib/control/cdn/cache/preview-purge";
import { apiRoute } from "@/lib/control/http/api-route";

export const POST = apiRoute(countTags).describe(
  "Count what a purge of each tag would reach, narrowest first",
  countTagsInput,
);

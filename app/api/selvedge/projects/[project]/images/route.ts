import { previewImages, previewImagesInput } from "@/lib/control/cdn/cache/preview-purge";
import { apiRoute } from "@/lib/control/http/api-route";

// A POST, because a list of sources can be longer than a URL.
export const POST = apiRoute(previewImages).describe(
  "List the stored variants of source images",
  previewImagesInput,
);

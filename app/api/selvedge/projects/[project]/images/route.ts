import { apiRoute } from "@/lib/http/api-route";
import { previewImages, previewImagesInput } from "@/lib/purge/preview-images";

// A POST, because a list of sources can be longer than a URL.
export const POST = apiRoute(previewImages).describe(
  "List the stored variants of source images",
  previewImagesInput,
);

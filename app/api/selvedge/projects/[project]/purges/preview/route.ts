import { previewPurge, previewPurgeInput } from "@/lib/control/cdn/cache/preview-purge";
import { apiRoute } from "@/lib/control/http/api-route";

export const POST = apiRoute(previewPurge).describe(
  "Count what a purge would reach, and change nothing",
  previewPurgeInput,
);

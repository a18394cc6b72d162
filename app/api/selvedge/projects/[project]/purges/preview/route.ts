import { apiRoute } from "@/lib/http/api-route";
import { previewPurge, previewPurgeInput } from "@/lib/purge/preview-purge";

export const POST = apiRoute(previewPurge).describe(
  "Count what a purge would reach, and change nothing",
  previewPurgeInput,
);

import {
  deleteRuntimeEntry,
  inspectRuntimeEntry,
  runtimeEntryInput,
} from "@/lib/control/cdn/apps/runtime-cache";
import { apiRoute, liveRoute } from "@/lib/control/http/api-route";

export const GET = apiRoute(inspectRuntimeEntry).describe(
  "Inspect a Runtime Cache entry",
  runtimeEntryInput,
);
export const DELETE = liveRoute(deleteRuntimeEntry).describe(
  "Delete a Runtime Cache entry",
  runtimeEntryInput,
);

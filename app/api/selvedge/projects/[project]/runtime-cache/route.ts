import { readRuntimeUsage, runtimeUsageInput } from "@/lib/control/cdn/apps/runtime-cache";
import { apiRoute } from "@/lib/control/http/api-route";

export const GET = apiRoute(readRuntimeUsage).describe(
  "Get the Runtime Cache's figures and latest entries",
  runtimeUsageInput,
);

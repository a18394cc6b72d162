import { readRuntimeUsage, runtimeUsageInput } from "@/lib/apps/runtime-cache";
import { apiRoute } from "@/lib/http/api-route";

export const GET = apiRoute(readRuntimeUsage).describe(
  "Get the Runtime Cache's figures and latest entries",
  runtimeUsageInput,
);

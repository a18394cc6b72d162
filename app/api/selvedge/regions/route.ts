import { readRegions, readRegionsInput } from "@/lib/cluster/nodes";
import { apiRoute } from "@/lib/http/api-route";

export const GET = apiRoute(readRegions).describe(
  "List the edges and control planes, with their health and lag",
  readRegionsInput,
);

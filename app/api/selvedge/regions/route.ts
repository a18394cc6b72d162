import { readRegions, readRegionsInput } from "@/lib/control/cdn/edges/nodes";
import { apiRoute } from "@/lib/control/http/api-route";

export const GET = apiRoute(readRegions).describe(
  "List the edges and control planes, with their health and lag",
  readRegionsInput,
);

import { joinCluster, joinClusterInput } from "@/lib/control/cdn/edges/nodes";
import { apiRoute } from "@/lib/control/http/api-route";

export const POST = apiRoute(joinCluster).describe(
  "Get the keys that an edge needs to join the cluster",
  joinClusterInput,
);

import { joinCluster, joinClusterInput } from "@/lib/cluster/nodes";
import { apiRoute } from "@/lib/http/api-route";

export const POST = apiRoute(joinCluster).describe(
  "Get the keys that an edge needs to join the cluster",
  joinClusterInput,
);

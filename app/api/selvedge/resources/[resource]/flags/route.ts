import { apiRoute } from "@/lib/control/http/api-route";
import { getResourceInput } from "@/lib/control/marketplace/model/resource";
import { listFlags } from "@/lib/control/marketplace/resources/read-resources";

export const GET = apiRoute(listFlags).describe(
  "List a resource's flags and experiments",
  getResourceInput,
);

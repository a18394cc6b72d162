import { apiRoute } from "@/lib/http/api-route";
import { listFlags } from "@/lib/marketplace/resources/read-flags";
import { getResourceInput } from "@/lib/marketplace/resources/read-resources";

export const GET = apiRoute(listFlags).describe(
  "List a resource's flags and experiments",
  getResourceInput,
);

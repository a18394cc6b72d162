import { apiRoute } from "@/lib/control/http/api-route";
import { getResourceInput } from "@/lib/control/marketplace/model/resource";
import { refreshResource } from "@/lib/control/marketplace/resources/refresh";

export const POST = apiRoute(refreshResource).describe(
  "Read a resource from its provider again",
  getResourceInput,
);

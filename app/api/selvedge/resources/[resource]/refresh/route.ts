import { apiRoute } from "@/lib/control/http/api-route";
import { refreshResource } from "@/lib/control/marketplace/refresh";
import { getResourceInput } from "@/lib/control/marketplace/resources/read-resources";

export const POST = apiRoute(refreshResource).describe(
  "Read a resource from its provider again",
  getResourceInput,
);

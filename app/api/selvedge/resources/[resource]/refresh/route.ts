import { apiRoute } from "@/lib/http/api-route";
import { refreshResource } from "@/lib/marketplace/refresh";
import { getResourceInput } from "@/lib/marketplace/resources/read-resources";

export const POST = apiRoute(refreshResource).describe(
  "Read a resource from its provider again",
  getResourceInput,
);

import { apiRoute } from "@/lib/control/http/api-route";
import {
  removeResource,
  removeResourceInput,
} from "@/lib/control/marketplace/resources/remove-resource";

export const DELETE = apiRoute(removeResource).describe("Remove a resource", removeResourceInput);

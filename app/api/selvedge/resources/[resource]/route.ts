import { apiRoute } from "@/lib/control/http/api-route";
import { getResourceInput } from "@/lib/control/marketplace/model/resource";
import { getResource } from "@/lib/control/marketplace/resources/read-resources";
import {
  removeResource,
  removeResourceInput,
} from "@/lib/control/marketplace/resources/remove-resource";
import {
  updateResource,
  updateResourceInput,
} from "@/lib/control/marketplace/resources/update-resource";

export const GET = apiRoute(getResource).describe(
  "Get a resource, with the names of its secrets",
  getResourceInput,
);

export const PATCH = apiRoute(updateResource).describe(
  "Change a resource's name, settings or plan",
  updateResourceInput,
);

export const DELETE = apiRoute(removeResource).describe("Delete a resource", removeResourceInput);

import { apiRoute } from "@/lib/http/api-route";
import { getResource, getResourceInput } from "@/lib/marketplace/resources/read-resources";
import { removeResource, removeResourceInput } from "@/lib/marketplace/resources/remove-resource";
import { updateResource, updateResourceInput } from "@/lib/marketplace/resources/update-resource";

export const GET = apiRoute(getResource).describe(
  "Get a resource, with the names of its secrets",
  getResourceInput,
);

export const PATCH = apiRoute(updateResource).describe(
  "Change a resource's name, settings or plan",
  updateResourceInput,
);

export const DELETE = apiRoute(removeResource).describe("Delete a resource", removeResourceInput);

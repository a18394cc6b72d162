import { apiRoute } from "@/lib/http/api-route";
import { removeResource, removeResourceInput } from "@/lib/marketplace/resources/remove-resource";

export const DELETE = apiRoute(removeResource).describe("Remove a resource", removeResourceInput);

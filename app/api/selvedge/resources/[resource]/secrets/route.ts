import { apiRoute } from "@/lib/control/http/api-route";
import { getResourceInput } from "@/lib/control/marketplace/model/resource";
import { revealSecrets } from "@/lib/control/marketplace/resources/read-resources";

export const GET = apiRoute(revealSecrets).describe("Read a resource's secrets", getResourceInput);

import { apiRoute } from "@/lib/http/api-route";
import { getResourceInput, revealSecrets } from "@/lib/marketplace/resources/read-resources";

export const GET = apiRoute(revealSecrets).describe("Read a resource's secrets", getResourceInput);

import { apiRoute } from "@/lib/control/http/api-route";
import {
  getResourceInput,
  revealSecrets,
} from "@/lib/control/marketplace/resources/read-resources";

export const GET = apiRoute(revealSecrets).describe("Read a resource's secrets", getResourceInput);

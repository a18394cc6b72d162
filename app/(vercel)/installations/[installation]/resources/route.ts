import { installationRoute } from "@/lib/control/http/marketplace/provider-routes";
import { readResources } from "@/lib/control/marketplace/inbound/resources";

export const GET = installationRoute(readResources).describe("List resources");

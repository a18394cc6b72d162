import { installationRoute } from "@/lib/control/http/marketplace/installation-route";
import { readResources } from "@/lib/control/marketplace/inbound/resources";

export const GET = installationRoute(readResources).describe("List resources");

import { installationRoute } from "@/lib/marketplace/http/installation-route";
import { readResources } from "@/lib/marketplace/inbound/resources";

export const GET = installationRoute(readResources).describe("List resources");

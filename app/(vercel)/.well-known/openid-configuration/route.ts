import { publishedRoute } from "@/lib/control/http/marketplace/provider-routes";
import { discovery } from "@/lib/control/marketplace/identity/tokens";

export const GET = publishedRoute(discovery).describe("Describe the issuer of Marketplace tokens");

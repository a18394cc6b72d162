import { publishedRoute } from "@/lib/marketplace/http/published-route";
import { discovery } from "@/lib/marketplace/identity/tokens";

export const GET = publishedRoute(discovery).describe("Describe the issuer of Marketplace tokens");

import { publicRoute } from "@/lib/marketplace/http/public-route";
import { discovery } from "@/lib/marketplace/identity/tokens";

export const GET = publicRoute(discovery).describe("Describe the issuer of Marketplace tokens");

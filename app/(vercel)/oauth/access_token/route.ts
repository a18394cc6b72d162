import { tokenRoute } from "@/lib/marketplace/http/token-route";
import { grantToken, grantTokenInput } from "@/lib/marketplace/identity/client-credentials";

export const POST = tokenRoute(grantToken).describe("Get installation token", grantTokenInput);

import { tokenRoute } from "@/lib/control/http/marketplace/token-route";
import { grantToken, grantTokenInput } from "@/lib/control/marketplace/identity/client-credentials";

export const POST = tokenRoute(grantToken).describe("Get installation token", grantTokenInput);

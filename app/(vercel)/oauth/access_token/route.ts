import { tokenRoute } from "@/lib/control/http/marketplace/provider-routes";
import { grantToken, grantTokenInput } from "@/lib/control/marketplace/identity/client-credentials";

export const POST = tokenRoute(grantToken).describe("Get installation token", grantTokenInput);

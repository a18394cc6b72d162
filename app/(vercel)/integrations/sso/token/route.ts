import { tokenRoute } from "@/lib/control/http/marketplace/provider-routes";
import { exchangeCode, exchangeCodeInput } from "@/lib/control/marketplace/sso/grants";

export const POST = tokenRoute(exchangeCode).describe("Exchange SSO token", exchangeCodeInput);

import { tokenRoute } from "@/lib/control/http/marketplace/token-route";
import { exchangeCode, exchangeCodeInput } from "@/lib/control/marketplace/sso/grants";

export const POST = tokenRoute(exchangeCode).describe("Exchange SSO token", exchangeCodeInput);

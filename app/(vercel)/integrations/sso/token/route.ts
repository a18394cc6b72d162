import { tokenRoute } from "@/lib/marketplace/http/token-route";
import { exchangeCode, exchangeCodeInput } from "@/lib/marketplace/sso/exchange-code";

export const POST = tokenRoute(exchangeCode).describe("Exchange SSO token", exchangeCodeInput);

import { apiRoute } from "@/lib/control/http/api-route";
import { buyCredit, buyCreditInput } from "@/lib/control/marketplace/billing/buy-credit";

export const POST = apiRoute(buyCredit).describe("Buy prepaid credit", buyCreditInput);

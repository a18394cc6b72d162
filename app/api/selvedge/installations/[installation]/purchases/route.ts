import { apiRoute } from "@/lib/http/api-route";
import { buyCredit, buyCreditInput } from "@/lib/marketplace/billing/buy-credit";

export const POST = apiRoute(buyCredit).describe("Buy prepaid credit", buyCreditInput);

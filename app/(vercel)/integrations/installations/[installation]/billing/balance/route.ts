import { apiRoute } from "@/lib/http/api-route";
import { getBalances } from "@/lib/marketplace/billing/read-balances";
import { getInstallationInput } from "@/lib/marketplace/installations/read-installations";

export const GET = apiRoute(getBalances).describe(
  "List prepaid balances and top-ups",
  getInstallationInput,
);

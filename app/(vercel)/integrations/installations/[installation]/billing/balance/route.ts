import { apiRoute } from "@/lib/control/http/api-route";
import { getBalances } from "@/lib/control/marketplace/billing/read-balances";
import { getInstallationInput } from "@/lib/control/marketplace/installations/read-installations";

export const GET = apiRoute(getBalances).describe(
  "List prepaid balances and top-ups",
  getInstallationInput,
);

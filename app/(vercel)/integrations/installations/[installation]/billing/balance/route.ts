import { apiRoute } from "@/lib/control/http/api-route";
import { getBalances } from "@/lib/control/marketplace/billing/balances";
import { getInstallationInput } from "@/lib/control/marketplace/model/installation";

export const GET = apiRoute(getBalances).describe(
  "List prepaid balances and top-ups",
  getInstallationInput,
);

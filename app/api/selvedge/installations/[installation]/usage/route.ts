import { apiRoute } from "@/lib/control/http/api-route";
import { getUsage, getUsageInput } from "@/lib/control/marketplace/billing/read-usage";

export const GET = apiRoute(getUsage).describe(
  "Get the usage that a provider has reported",
  getUsageInput,
);

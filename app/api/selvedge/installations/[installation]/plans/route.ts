import { apiRoute } from "@/lib/http/api-route";
import { getInstallationInput } from "@/lib/marketplace/installations/read-installations";
import { listInstallationPlans } from "@/lib/marketplace/installations/update-installation";

export const GET = apiRoute(listInstallationPlans).describe(
  "List the plans of an installation",
  getInstallationInput,
);

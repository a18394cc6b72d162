import { apiRoute } from "@/lib/control/http/api-route";
import { getInstallationInput } from "@/lib/control/marketplace/installations/read-installations";
import { listInstallationPlans } from "@/lib/control/marketplace/installations/update-installation";

export const GET = apiRoute(listInstallationPlans).describe(
  "List the plans of an installation",
  getInstallationInput,
);

import { apiRoute } from "@/lib/control/http/api-route";
import { listInstallationPlans } from "@/lib/control/marketplace/installations/update-installation";
import { getInstallationInput } from "@/lib/control/marketplace/model/installation";

export const GET = apiRoute(listInstallationPlans).describe(
  "List the plans of an installation",
  getInstallationInput,
);

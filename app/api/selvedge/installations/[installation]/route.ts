import { apiRoute } from "@/lib/control/http/api-route";
import { getInstallation } from "@/lib/control/marketplace/installations/read-installations";
import {
  uninstallInput,
  uninstallIntegration,
} from "@/lib/control/marketplace/installations/uninstall";
import {
  updateInstallation,
  updateInstallationInput,
} from "@/lib/control/marketplace/installations/update-installation";
import { getInstallationInput } from "@/lib/control/marketplace/model/installation";

export const GET = apiRoute(getInstallation).describe("Get an installation", getInstallationInput);

export const PATCH = apiRoute(updateInstallation).describe(
  "Change an installation's plan, or disable it",
  updateInstallationInput,
);

export const DELETE = apiRoute(uninstallIntegration).describe(
  "Uninstall an integration",
  uninstallInput,
);

import { apiRoute } from "@/lib/control/http/api-route";
import {
  uninstallInput,
  uninstallIntegration,
} from "@/lib/control/marketplace/installations/uninstall";

export const POST = apiRoute(uninstallIntegration).describe(
  "Uninstall an integration",
  uninstallInput,
);

import { apiRoute } from "@/lib/http/api-route";
import { uninstallInput, uninstallIntegration } from "@/lib/marketplace/installations/uninstall";

export const POST = apiRoute(uninstallIntegration).describe(
  "Uninstall an integration",
  uninstallInput,
);

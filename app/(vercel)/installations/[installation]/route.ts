import { installationRoute } from "@/lib/control/http/marketplace/provider-routes";
import {
  readInstallation,
  reportInstallation,
  reportInstallationInput,
} from "@/lib/control/marketplace/inbound/installation";

export const GET = installationRoute(readInstallation).describe("Get installation");

export const PATCH = installationRoute(reportInstallation, 204).describe(
  "Update installation",
  reportInstallationInput,
);

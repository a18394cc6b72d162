import { installationRoute } from "@/lib/marketplace/http/installation-route";
import {
  readInstallation,
  reportInstallation,
  reportInstallationInput,
} from "@/lib/marketplace/inbound/installation";

export const GET = installationRoute(readInstallation).describe("Get installation");

export const PATCH = installationRoute(reportInstallation, 204).describe(
  "Update installation",
  reportInstallationInput,
);

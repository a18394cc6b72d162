import { installationRoute } from "@/lib/control/http/marketplace/installation-route";
import {
  readConfig,
  readConfigInput,
  replaceConfig,
  replaceConfigInput,
} from "@/lib/control/marketplace/inbound/experimentation";

export const GET = installationRoute(readConfig).describe("Get edge config", readConfigInput);

export const PUT = installationRoute(replaceConfig).describe(
  "Replace edge config",
  replaceConfigInput,
);

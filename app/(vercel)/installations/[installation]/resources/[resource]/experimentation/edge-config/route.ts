import { installationRoute } from "@/lib/control/http/marketplace/provider-routes";
import { partnerResourceInput } from "@/lib/control/marketplace/inbound/context";
import {
  readConfig,
  replaceConfig,
  replaceConfigInput,
} from "@/lib/control/marketplace/inbound/experimentation";

export const GET = installationRoute(readConfig).describe("Get edge config", partnerResourceInput);

export const PUT = installationRoute(replaceConfig).describe(
  "Replace edge config",
  replaceConfigInput,
);

import {
  updateBypassInput,
  updateBypassSecrets,
} from "@/lib/control/cdn/protection/bypass-secrets";
import { liveRoute } from "@/lib/control/http/api-route";

export const PATCH = liveRoute(updateBypassSecrets).describe(
  "Generate, revoke or update a secret that bypasses protection",
  updateBypassInput,
);

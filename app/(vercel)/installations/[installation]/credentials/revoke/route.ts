import { installationRoute } from "@/lib/control/http/marketplace/provider-routes";
import {
  revokeCredential,
  revokeCredentialInput,
} from "@/lib/control/marketplace/inbound/credentials";

export const POST = installationRoute(revokeCredential).describe(
  "Revoke credential",
  revokeCredentialInput,
);

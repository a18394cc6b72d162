import { installationRoute } from "@/lib/marketplace/http/installation-route";
import { revokeCredential, revokeCredentialInput } from "@/lib/marketplace/inbound/credentials";

export const POST = installationRoute(revokeCredential).describe(
  "Revoke credential",
  revokeCredentialInput,
);

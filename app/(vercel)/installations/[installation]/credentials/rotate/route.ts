import { installationRoute } from "@/lib/marketplace/http/installation-route";
import { rotateCredential, rotateCredentialInput } from "@/lib/marketplace/inbound/credentials";

export const POST = installationRoute(rotateCredential).describe(
  "Rotate credential",
  rotateCredentialInput,
);

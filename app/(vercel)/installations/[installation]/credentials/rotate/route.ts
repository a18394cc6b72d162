import { installationRoute } from "@/lib/control/http/marketplace/provider-routes";
import {
  rotateCredential,
  rotateCredentialInput,
} from "@/lib/control/marketplace/inbound/credentials";

export const POST = installationRoute(rotateCredential).describe(
  "Rotate credential",
  rotateCredentialInput,
);

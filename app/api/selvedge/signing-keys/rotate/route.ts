import { apiRoute } from "@/lib/control/http/api-route";
import {
  rotateSigningKey,
  rotateSigningKeyInput,
} from "@/lib/control/marketplace/identity/signing-keys";

export const POST = apiRoute(rotateSigningKey).describe(
  "Rotate the key that signs Marketplace tokens",
  rotateSigningKeyInput,
);

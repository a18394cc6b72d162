import { apiRoute } from "@/lib/http/api-route";
import { rotateSigningKey, rotateSigningKeyInput } from "@/lib/marketplace/identity/signing-keys";

export const POST = apiRoute(rotateSigningKey).describe(
  "Rotate the key that signs Marketplace tokens",
  rotateSigningKeyInput,
);

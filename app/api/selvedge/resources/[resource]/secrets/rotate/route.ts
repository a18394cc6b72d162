import { apiRoute } from "@/lib/http/api-route";
import { rotateSecrets, rotateSecretsInput } from "@/lib/marketplace/resources/update-resource";

export const POST = apiRoute(rotateSecrets).describe(
  "Rotate a resource's secrets",
  rotateSecretsInput,
);

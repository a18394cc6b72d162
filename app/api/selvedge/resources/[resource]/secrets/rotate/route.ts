import { apiRoute } from "@/lib/control/http/api-route";
import {
  rotateSecrets,
  rotateSecretsInput,
} from "@/lib/control/marketplace/resources/update-resource";

export const POST = apiRoute(rotateSecrets).describe(
  "Rotate a resource's secrets",
  rotateSecretsInput,
);

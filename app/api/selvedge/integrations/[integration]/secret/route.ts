import { apiRoute } from "@/lib/http/api-route";
import {
  ownIntegrationInput,
  rotateClientSecret,
} from "@/lib/marketplace/integrations/write-integrations";

export const POST = apiRoute(rotateClientSecret).describe(
  "Rotate an integration's client secret",
  ownIntegrationInput,
);

import { apiRoute } from "@/lib/control/http/api-route";
import {
  rotateClientSecret,
  seenIntegrationInput,
} from "@/lib/control/marketplace/integrations/write-integrations";

export const POST = apiRoute(rotateClientSecret).describe(
  "Rotate an integration's client secret",
  seenIntegrationInput,
);

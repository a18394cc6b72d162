import { apiRoute } from "@/lib/control/http/api-route";
import { rotateClientSecret } from "@/lib/control/marketplace/integrations/write-integrations";
import { getIntegrationInput } from "@/lib/control/marketplace/model/integration";

export const POST = apiRoute(rotateClientSecret).describe(
  "Rotate an integration's client secret",
  getIntegrationInput,
);

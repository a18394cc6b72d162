import { apiRoute } from "@/lib/control/http/api-route";
import { getListing } from "@/lib/control/marketplace/integrations/read-integrations";
import { getIntegrationInput } from "@/lib/control/marketplace/model/integration";

export const GET = apiRoute(getListing).describe(
  "Read an integration as its customers see it",
  getIntegrationInput,
);

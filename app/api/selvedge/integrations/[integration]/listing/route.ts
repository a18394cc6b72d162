import { apiRoute } from "@/lib/control/http/api-route";
import {
  getIntegrationInput,
  getListing,
} from "@/lib/control/marketplace/integrations/read-integrations";

export const GET = apiRoute(getListing).describe(
  "Read an integration as its customers see it",
  getIntegrationInput,
);

import { apiRoute } from "@/lib/control/http/api-route";
import { getOwnIntegration } from "@/lib/control/marketplace/integrations/read-integrations";
import {
  deleteIntegration,
  seenIntegrationInput,
  updateIntegration,
  updateIntegrationInput,
} from "@/lib/control/marketplace/integrations/write-integrations";
import { getIntegrationInput } from "@/lib/control/marketplace/model/integration";

export const GET = apiRoute(getOwnIntegration).describe(
  "Read an integration that the team develops",
  getIntegrationInput,
);

export const PATCH = apiRoute(updateIntegration).describe(
  "Change an integration or its products",
  updateIntegrationInput,
);

export const DELETE = apiRoute(deleteIntegration).describe(
  "Delete an integration",
  seenIntegrationInput,
);

import { apiRoute } from "@/lib/control/http/api-route";
import {
  listOwnIntegrations,
  listOwnIntegrationsInput,
} from "@/lib/control/marketplace/integrations/read-integrations";
import {
  registerIntegration,
  registerIntegrationInput,
} from "@/lib/control/marketplace/integrations/write-integrations";

export const GET = apiRoute(async (ctx, input) => ({
  integrations: await listOwnIntegrations(ctx, input),
})).describe("List the integrations that the team develops", listOwnIntegrationsInput);

export const POST = apiRoute(registerIntegration).describe(
  "Register an integration",
  registerIntegrationInput,
);

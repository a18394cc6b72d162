import { apiRoute } from "@/lib/control/http/api-route";
import {
  browseIntegrations,
  browseIntegrationsInput,
} from "@/lib/control/marketplace/integrations/read-integrations";

export const GET = apiRoute(async (ctx, input) => ({
  integrations: await browseIntegrations(ctx, input),
})).describe("Search the integrations that a team can install", browseIntegrationsInput);

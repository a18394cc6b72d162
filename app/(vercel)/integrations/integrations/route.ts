import { apiRoute } from "@/lib/http/api-route";
import { vercelIntegration } from "@/lib/marketplace/http/vercel-shapes";
import {
  browseIntegrations,
  browseIntegrationsInput,
} from "@/lib/marketplace/integrations/read-integrations";

export const GET = apiRoute(async (ctx, input) =>
  (await browseIntegrations(ctx, input)).map(vercelIntegration),
).describe("List the integrations that a team can install", browseIntegrationsInput);

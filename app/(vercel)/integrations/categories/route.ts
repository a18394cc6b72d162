import { apiRoute } from "@/lib/control/http/api-route";
import { vercelCategories } from "@/lib/control/http/marketplace/vercel-shapes";
import {
  browseIntegrations,
  browseIntegrationsInput,
} from "@/lib/control/marketplace/integrations/read-integrations";

export const GET = apiRoute(async (ctx, input) =>
  vercelCategories(await browseIntegrations(ctx, input)),
).describe("List the categories of integrations", browseIntegrationsInput);

import { apiRoute } from "@/lib/http/api-route";
import { vercelCategories } from "@/lib/marketplace/http/vercel-shapes";
import {
  browseIntegrations,
  browseIntegrationsInput,
} from "@/lib/marketplace/integrations/read-integrations";

export const GET = apiRoute(async (ctx, input) =>
  vercelCategories(await browseIntegrations(ctx, input)),
).describe("List the categories of integrations", browseIntegrationsInput);

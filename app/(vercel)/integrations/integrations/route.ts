import { uploadRoute } from "@/lib/control/http/api-route";
import { vercelIntegration } from "@/lib/control/http/marketplace/vercel-shapes";
import {
  browseIntegrations,
  browseIntegrationsInput,
} from "@/lib/control/marketplace/integrations/read-integrations";

export const GET = uploadRoute(async (ctx, input, { url }) => {
  const category = new URL(url).searchParams.getAll("category");
  return (await browseIntegrations(ctx, { ...input, category })).map(vercelIntegration);
}).describe("List the integrations that a team can install", browseIntegrationsInput);

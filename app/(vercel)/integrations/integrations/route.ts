import { uploadRoute } from "@/lib/http/api-route";
import { vercelIntegration } from "@/lib/marketplace/http/vercel-shapes";
import {
  browseIntegrations,
  browseIntegrationsInput,
} from "@/lib/marketplace/integrations/read-integrations";

export const GET = uploadRoute(async (ctx, input, { url }) => {
  const category = new URL(url).searchParams.getAll("category");
  return (await browseIntegrations(ctx, { ...input, category })).map(vercelIntegration);
}).describe("List the integrations that a team can install", browseIntegrationsInput);

import { apiRoute } from "@/lib/http/api-route";
import { vercelIntegration } from "@/lib/marketplace/http/vercel-shapes";
import { getIntegrationInput, getListing } from "@/lib/marketplace/integrations/read-integrations";

export const GET = apiRoute(async (ctx, input) =>
  vercelIntegration(await getListing(ctx, input)),
).describe("Get an integration and its products", getIntegrationInput);

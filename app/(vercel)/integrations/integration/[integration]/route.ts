import { apiRoute } from "@/lib/control/http/api-route";
import { vercelIntegration } from "@/lib/control/http/marketplace/vercel-shapes";
import { getListing } from "@/lib/control/marketplace/integrations/read-integrations";
import { getIntegrationInput } from "@/lib/control/marketplace/model/integration";

export const GET = apiRoute(async (ctx, input) =>
  vercelIntegration(await getListing(ctx, input)),
).describe("Get an integration and its products", getIntegrationInput);

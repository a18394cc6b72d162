import { apiRoute } from "@/lib/control/http/api-route";
import { vercelIntegration } from "@/lib/control/http/marketplace/vercel-shapes";
import {
  getIntegrationInput,
  getListing,
} from "@/lib/control/marketplace/integrations/read-integrations";

export const GET = apiRoute(async (ctx, input) =>
  vercelIntegration(await getListing(ctx, input)),
).describe("Get an integration and its products", getIntegrationInput);

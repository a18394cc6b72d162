import { apiRoute } from "@/lib/http/api-route";
import { vercelConfiguration } from "@/lib/marketplace/http/vercel-shapes";
import { installInput, installIntegration } from "@/lib/marketplace/installations/install";

export const POST = apiRoute(async (ctx, input) =>
  vercelConfiguration(await installIntegration(ctx, input)),
).describe("Install an integration", installInput);

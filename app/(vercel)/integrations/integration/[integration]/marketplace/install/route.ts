import { apiRoute } from "@/lib/control/http/api-route";
import { vercelConfiguration } from "@/lib/control/http/marketplace/vercel-shapes";
import { installInput, installIntegration } from "@/lib/control/marketplace/installations/install";

export const POST = apiRoute(async (ctx, input) =>
  vercelConfiguration(await installIntegration(ctx, input)),
).describe("Install an integration", installInput);

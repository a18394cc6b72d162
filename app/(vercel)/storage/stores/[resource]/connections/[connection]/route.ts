import { apiRoute } from "@/lib/http/api-route";
import { vercelStore } from "@/lib/marketplace/http/vercel-shapes";
import { disconnectInput, disconnectProject } from "@/lib/marketplace/resources/connections";

export const DELETE = apiRoute(async (ctx, input) =>
  vercelStore(await disconnectProject(ctx, input)),
).describe("Disconnect a project from a resource", disconnectInput);

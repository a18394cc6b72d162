import { apiRoute } from "@/lib/control/http/api-route";
import { vercelStore } from "@/lib/control/http/marketplace/vercel-shapes";
import {
  disconnectInput,
  disconnectProject,
} from "@/lib/control/marketplace/resources/connections";

export const DELETE = apiRoute(async (ctx, input) =>
  vercelStore(await disconnectProject(ctx, input)),
).describe("Disconnect a project from a resource", disconnectInput);

import { apiRoute } from "@/lib/control/http/api-route";
import { vercelStore } from "@/lib/control/http/marketplace/vercel-shapes";
import { getResource, getResourceInput } from "@/lib/control/marketplace/resources/read-resources";

export const GET = apiRoute(async (ctx, input) => ({
  store: vercelStore(await getResource(ctx, input)),
})).describe("Get a resource", getResourceInput);

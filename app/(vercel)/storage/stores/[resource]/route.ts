import { apiRoute } from "@/lib/http/api-route";
import { vercelStore } from "@/lib/marketplace/http/vercel-shapes";
import { getResource, getResourceInput } from "@/lib/marketplace/resources/read-resources";

export const GET = apiRoute(async (ctx, input) => ({
  store: vercelStore(await getResource(ctx, input)),
})).describe("Get a resource", getResourceInput);

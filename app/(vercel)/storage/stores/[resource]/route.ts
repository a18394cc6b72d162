import { apiRoute } from "@/lib/control/http/api-route";
import { vercelStore } from "@/lib/control/http/marketplace/vercel-shapes";
import { getResourceInput } from "@/lib/control/marketplace/model/resource";
import { getResource } from "@/lib/control/marketplace/resources/read-resources";

export const GET = apiRoute(async (ctx, input) => ({
  store: vercelStore(await getResource(ctx, input)),
})).describe("Get a resource", getResourceInput);

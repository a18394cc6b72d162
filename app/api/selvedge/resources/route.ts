import { apiRoute } from "@/lib/control/http/api-route";
import { provisionInput, provisionResource } from "@/lib/control/marketplace/resources/provision";
import {
  listResources,
  listResourcesInput,
} from "@/lib/control/marketplace/resources/read-resources";

export const GET = apiRoute(async (ctx, input) => ({
  resources: await listResources(ctx, input),
})).describe("List a team's resources", listResourcesInput);

export const POST = apiRoute(provisionResource).describe("Provision a resource", provisionInput);

import { apiRoute } from "@/lib/control/http/api-route";
import { vercelStore } from "@/lib/control/http/marketplace/vercel-shapes";
import {
  listResources,
  listResourcesInput,
} from "@/lib/control/marketplace/resources/read-resources";

export const GET = apiRoute(async (ctx, input) => {
  const resources = await listResources(ctx, {
    ...input,
    installation: input.integrationConfigurationId,
  });
  return { stores: resources.map(vercelStore) };
}).describe("List a team's resources", listResourcesInput, {
  renamed: { installation: "integrationConfigurationId" },
});

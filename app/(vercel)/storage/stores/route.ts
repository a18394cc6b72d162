import { apiRoute } from "@/lib/http/api-route";
import { vercelStore } from "@/lib/marketplace/http/vercel-shapes";
import { listResources, listResourcesInput } from "@/lib/marketplace/resources/read-resources";

export const GET = apiRoute(async (ctx, input) => {
  const resources = await listResources(ctx, {
    ...input,
    installation: input.integrationConfigurationId,
  });
  return { stores: resources.map(vercelStore) };
}).describe("List a team's resources", listResourcesInput, {
  renamed: { installation: "integrationConfigurationId" },
});

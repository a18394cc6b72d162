import { apiRoute, liveResponse } from "@/lib/http/api-route";
import { createDeployment, listDeployments } from "@/lib/projects/deploy";

export const GET = apiRoute(async (ctx, input) => ({
  deployments: await listDeployments(ctx, input),
}));

export const POST = apiRoute(async (ctx, input) => {
  const created = await createDeployment(ctx, input);
  return liveResponse(created, { deployment: created.value });
});

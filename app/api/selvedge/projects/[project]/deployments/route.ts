import { apiRoute, liveResponse } from "@/lib/http/api-route";
import { createDeployment, listDeployments } from "@/lib/projects/deploy";

export const GET = apiRoute(async (ctx, input) => {
  const { items, next } = await listDeployments(ctx, input);
  return { deployments: items, next };
});

export const POST = apiRoute(async (ctx, input) => {
  const created = await createDeployment(ctx, input);
  return liveResponse(created, { deployment: created.value });
});

import { apiRoute } from "@/lib/http/api-route";
import { getDeployment } from "@/lib/projects/deploy";

export const GET = apiRoute(async (ctx, input) => ({
  deployment: await getDeployment(ctx, input),
}));

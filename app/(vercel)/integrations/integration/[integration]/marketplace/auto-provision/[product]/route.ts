import { apiRoute } from "@/lib/control/http/api-route";
import { autoProvision, autoProvisionInput } from "@/lib/control/marketplace/resources/provision";

export const POST = apiRoute(async (ctx, input) => {
  const result = await autoProvision(ctx, input);
  return Response.json(result, { status: result.kind === "provisioned" ? 200 : 422 });
}).describe("Provision a resource, installing first if need be", autoProvisionInput);

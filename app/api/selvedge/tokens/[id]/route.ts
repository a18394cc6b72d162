import { apiRoute } from "@/lib/http/api-route";
import { revokeToken, revokeTokenInput } from "@/lib/tokens/manage-tokens";

export const DELETE = apiRoute(async (ctx, input) => {
  await revokeToken(ctx, input);
  return { id: input.id };
}).describe("Revoke an API token", revokeTokenInput);

import { revokeToken, revokeTokenInput } from "@/lib/control/accounts/tokens/manage-tokens";
import { apiRoute } from "@/lib/control/http/api-route";

export const DELETE = apiRoute(async (ctx, input) => {
  await revokeToken(ctx, input);
  return { id: input.id };
}).describe("Revoke an API token", revokeTokenInput);

import {
  createToken,
  createTokenInput,
  listTokens,
} from "@/lib/control/accounts/tokens/manage-tokens";
import { apiRoute } from "@/lib/control/http/api-route";

export const GET = apiRoute(async (ctx) => ({ tokens: await listTokens(ctx) })).describe(
  "List your API tokens",
);

export const POST = apiRoute(createToken).describe("Create an API token", createTokenInput);

import { apiRoute } from "@/lib/http/api-route";
import { createToken, createTokenInput, listTokens } from "@/lib/tokens/manage-tokens";

export const GET = apiRoute(async (ctx) => ({ tokens: await listTokens(ctx) })).describe(
  "List your API tokens",
);

export const POST = apiRoute(createToken).describe("Create an API token", createTokenInput);

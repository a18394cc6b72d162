import { getPurge, namedPurgeInput } from "@/lib/control/cdn/cache/purge-history";
import { apiRoute } from "@/lib/control/http/api-route";

export const GET = apiRoute(async (ctx, input) => ({
  purge: await getPurge(ctx, input),
})).describe("Get a purge's receipt", namedPurgeInput);

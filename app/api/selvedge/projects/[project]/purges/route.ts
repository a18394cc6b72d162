import { listPurges, listPurgesInput } from "@/lib/control/cdn/cache/purge-history";
import { purgeInput } from "@/lib/control/cdn/cache/purge-input";
import { apiRoute } from "@/lib/control/http/api-route";
import { purgeForReceipt } from "@/lib/control/http/purge-routes";

export const GET = apiRoute(async (ctx, input) => {
  const { items, next } = await listPurges(ctx, input);
  return { purges: items, next };
}).describe("List a project's purges", listPurgesInput);

export const POST = apiRoute(purgeForReceipt).describe(
  "Purge, and get each region's receipt",
  purgeInput,
);

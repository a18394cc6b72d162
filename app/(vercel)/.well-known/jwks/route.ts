import { publicRoute } from "@/lib/marketplace/http/public-route";
import { publishedKeys } from "@/lib/marketplace/identity/signing-keys";

export const GET = publicRoute(publishedKeys).describe(
  "List the keys that sign Marketplace tokens",
);

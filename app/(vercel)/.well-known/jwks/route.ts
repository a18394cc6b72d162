import { publishedRoute } from "@/lib/control/http/marketplace/provider-routes";
import { publishedKeys } from "@/lib/control/marketplace/identity/signing-keys";

export const GET = publishedRoute(publishedKeys).describe(
  "List the keys that sign Marketplace tokens",
);

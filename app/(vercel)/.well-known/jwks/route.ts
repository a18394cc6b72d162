import { publishedRoute } from "@/lib/marketplace/http/published-route";
import { publishedKeys } from "@/lib/marketplace/identity/signing-keys";

export const GET = publishedRoute(publishedKeys).describe(
  "List the keys that sign Marketplace tokens",
);

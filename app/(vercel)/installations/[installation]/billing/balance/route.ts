import { balancesSchema } from "@/lib/marketplace/contract/objects";
import { installationRoute } from "@/lib/marketplace/http/installation-route";
import { submitBalances } from "@/lib/marketplace/inbound/usage";

export const POST = installationRoute(submitBalances, 201).describe(
  "Submit balances",
  balancesSchema,
);

import { installationRoute } from "@/lib/control/http/marketplace/provider-routes";
import { balancesSchema } from "@/lib/control/marketplace/contract/objects";
import { submitBalances } from "@/lib/control/marketplace/inbound/usage";

export const POST = installationRoute(submitBalances, 201).describe(
  "Submit balances",
  balancesSchema,
);

import { installationRoute } from "@/lib/control/http/marketplace/provider-routes";
import { submitBillingData, submitBillingDataInput } from "@/lib/control/marketplace/inbound/usage";

export const POST = installationRoute(submitBillingData, 201).describe(
  "Submit billing data",
  submitBillingDataInput,
);

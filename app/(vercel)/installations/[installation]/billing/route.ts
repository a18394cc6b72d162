import { installationRoute } from "@/lib/marketplace/http/installation-route";
import { submitBillingData, submitBillingDataInput } from "@/lib/marketplace/inbound/usage";

export const POST = installationRoute(submitBillingData, 201).describe(
  "Submit billing data",
  submitBillingDataInput,
);

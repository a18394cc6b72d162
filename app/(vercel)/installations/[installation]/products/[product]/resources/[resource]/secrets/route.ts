import { installationRoute } from "@/lib/control/http/marketplace/provider-routes";
import { reportSecrets, reportSecretsInput } from "@/lib/control/marketplace/inbound/resources";

export const PUT = installationRoute(reportSecrets, 201).describe(
  "Update secrets (deprecated path)",
  reportSecretsInput,
);

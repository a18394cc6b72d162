import { installationRoute } from "@/lib/marketplace/http/installation-route";
import { reportSecrets, reportSecretsInput } from "@/lib/marketplace/inbound/resources";

export const PUT = installationRoute(reportSecrets, 201).describe(
  "Update secrets",
  reportSecretsInput,
);

import { withdrawCredentials, withdrawCredentialsInput } from "@/lib/apps/app-environment";
import { liveRoute } from "@/lib/http/api-route";

export const DELETE = liveRoute(withdrawCredentials).describe(
  "Withdraw the credentials of the project's apps",
  withdrawCredentialsInput,
);

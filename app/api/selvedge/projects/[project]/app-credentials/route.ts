import {
  withdrawCredentials,
  withdrawCredentialsInput,
} from "@/lib/control/cdn/apps/app-environment";
import { liveRoute } from "@/lib/control/http/api-route";

export const DELETE = liveRoute(withdrawCredentials).describe(
  "Withdraw the credentials of the project's apps",
  withdrawCredentialsInput,
);

import { pullEnvironment, pullEnvironmentInput } from "@/lib/control/cdn/apps/app-environment";
import { apiRoute } from "@/lib/control/http/api-route";

export const GET = apiRoute(pullEnvironment).describe(
  "Get the variables that an app needs, its credential included",
  pullEnvironmentInput,
);

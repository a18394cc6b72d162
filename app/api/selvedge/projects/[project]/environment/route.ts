import { pullEnvironment, pullEnvironmentInput } from "@/lib/apps/app-environment";
import { apiRoute } from "@/lib/http/api-route";

export const GET = apiRoute(pullEnvironment).describe(
  "Get the variables that an app needs, its credential included",
  pullEnvironmentInput,
);

import { readFirstSteps, readFirstStepsInput } from "@/lib/control/cdn/traffic/read-first-steps";
import { apiRoute } from "@/lib/control/http/api-route";

export const GET = apiRoute(readFirstSteps).describe(
  "Get a project's progress towards its first HIT and first purge",
  readFirstStepsInput,
);

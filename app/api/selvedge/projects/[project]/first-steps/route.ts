import { apiRoute } from "@/lib/http/api-route";
import { readFirstSteps, readFirstStepsInput } from "@/lib/traffic/read-first-steps";

export const GET = apiRoute(readFirstSteps).describe(
  "Get a project's progress towards its first HIT and first purge",
  readFirstStepsInput,
);

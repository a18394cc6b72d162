import { namedPurgeInput } from "@/lib/control/cdn/cache/purge-history";
import {
  readWarming,
  stopWarming,
  warmPurge,
  warmPurgeInput,
} from "@/lib/control/cdn/cache/warm-purge";
import { apiRoute } from "@/lib/control/http/api-route";

export const GET = apiRoute(readWarming).describe("Get a warming's progress", namedPurgeInput);

export const POST = apiRoute(warmPurge).describe(
  "Fetch again the most requested of the copies that a purge reached",
  warmPurgeInput,
);

export const DELETE = apiRoute(stopWarming).describe("Stop a warming", namedPurgeInput);

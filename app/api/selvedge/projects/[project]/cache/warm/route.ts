import {
  readUrlWarming,
  urlWarmingInput,
  warmUrls,
  warmUrlsInput,
} from "@/lib/control/cdn/cache/warm-purge";
import { apiRoute } from "@/lib/control/http/api-route";

export const GET = apiRoute(readUrlWarming).describe(
  "Get the progress of a warming of URLs",
  urlWarmingInput,
);

export const POST = apiRoute(warmUrls).describe(
  "Fetch stored URLs wherever they have no fresh copy, with no purge",
  warmUrlsInput,
);

import { apiRoute } from "@/lib/http/api-route";
import { readTraffic, readTrafficInput } from "@/lib/traffic/read-traffic";

export const GET = apiRoute(readTraffic).describe(
  "Get a project's traffic over a range",
  readTrafficInput,
);

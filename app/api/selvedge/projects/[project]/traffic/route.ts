import { readTraffic, readTrafficInput } from "@/lib/control/cdn/traffic/read-traffic";
import { apiRoute } from "@/lib/control/http/api-route";

export const GET = apiRoute(readTraffic).describe(
  "Get a project's traffic over a range",
  readTrafficInput,
);

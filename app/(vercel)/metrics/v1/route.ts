import { metricsInput, queryMetrics } from "@/lib/control/cdn/firewall/vercel-overview";
import { apiRoute } from "@/lib/control/http/api-route";

export const POST = apiRoute(queryMetrics).describe(
  "Count requests by what the firewall did to them",
  metricsInput,
);

import { readAlerts, readAlertsInput } from "@/lib/control/cdn/alerts/read-alerts";
import { apiRoute } from "@/lib/control/http/api-route";

export const GET = apiRoute(readAlerts).describe(
  "List the alerts that are firing, and the latest that were resolved",
  readAlertsInput,
);

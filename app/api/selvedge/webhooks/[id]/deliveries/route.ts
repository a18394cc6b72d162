import { listDeliveries, listDeliveriesInput } from "@/lib/control/cdn/webhooks/read-webhooks";
import { apiRoute } from "@/lib/control/http/api-route";

export const GET = apiRoute(listDeliveries).describe(
  "List a webhook's deliveries, with their attempts",
  listDeliveriesInput,
);

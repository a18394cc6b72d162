import { webhookInput } from "@/lib/control/cdn/webhooks/read-webhooks";
import { rotateWebhookSecret } from "@/lib/control/cdn/webhooks/write-webhooks";
import { apiRoute } from "@/lib/control/http/api-route";

export const POST = apiRoute(rotateWebhookSecret).describe(
  "Rotate a webhook's secret",
  webhookInput,
);

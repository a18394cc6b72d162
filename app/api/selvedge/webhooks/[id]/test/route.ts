import { webhookInput } from "@/lib/control/cdn/webhooks/read-webhooks";
import { testWebhook } from "@/lib/control/cdn/webhooks/write-webhooks";
import { apiRoute } from "@/lib/control/http/api-route";

export const POST = apiRoute(testWebhook).describe("Send a webhook a test event", webhookInput);

import { listWebhooks, listWebhooksInput } from "@/lib/control/cdn/webhooks/read-webhooks";
import { createWebhook, createWebhookInput } from "@/lib/control/cdn/webhooks/write-webhooks";
import { apiRoute } from "@/lib/control/http/api-route";

export const GET = apiRoute(listWebhooks).describe(
  "List the team's webhooks, and how their deliveries stand",
  listWebhooksInput,
);

export const POST = apiRoute(createWebhook).describe(
  "Create a webhook, or have alerts mailed",
  createWebhookInput,
);

import {
  deleteWebhook,
  seenWebhookInput,
  updateWebhook,
  updateWebhookInput,
} from "@/lib/control/cdn/webhooks/write-webhooks";
import { apiRoute } from "@/lib/control/http/api-route";

export const PATCH = apiRoute(updateWebhook).describe("Change a webhook", updateWebhookInput);

export const DELETE = apiRoute(deleteWebhook).describe("Delete a webhook", seenWebhookInput);

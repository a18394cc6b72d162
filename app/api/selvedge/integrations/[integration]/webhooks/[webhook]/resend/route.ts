import { apiRoute } from "@/lib/http/api-route";
import { resendWebhook, resendWebhookInput } from "@/lib/marketplace/webhooks/resend";

export const POST = apiRoute(resendWebhook).describe("Send a webhook again", resendWebhookInput);

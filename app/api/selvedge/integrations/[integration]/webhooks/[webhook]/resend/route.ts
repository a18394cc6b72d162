import { apiRoute } from "@/lib/control/http/api-route";
import { resendWebhook, resendWebhookInput } from "@/lib/control/marketplace/webhooks/resend";

export const POST = apiRoute(resendWebhook).describe("Send a webhook again", resendWebhookInput);

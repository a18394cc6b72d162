import { getWebhook, webhookInput } from "@/lib/control/cdn/webhooks/read-webhooks";
import { deleteWebhook, seenWebhookInput } from "@/lib/control/cdn/webhooks/write-webhooks";
import { apiRoute } from "@/lib/control/http/api-route";
import { vercelWebhook } from "@/lib/control/http/vercel-shapes";

export const GET = apiRoute(async (ctx, input) =>
  vercelWebhook(await getWebhook(ctx, input)),
).describe("Get a webhook", webhookInput);

export const DELETE = apiRoute(async (ctx, input) => {
  await deleteWebhook(ctx, input);
  return new Response(null, { status: 204 });
}).describe("Delete a webhook", seenWebhookInput);

import { listWebhooks, listWebhooksInput } from "@/lib/control/cdn/webhooks/read-webhooks";
import { createWebhook, createWebhookInput } from "@/lib/control/cdn/webhooks/write-webhooks";
import { apiRoute } from "@/lib/control/http/api-route";
import { vercelWebhook } from "@/lib/control/http/vercel-shapes";

export const GET = apiRoute(async (ctx, input) =>
  (await listWebhooks(ctx, input)).webhooks.map(vercelWebhook),
).describe("List the team's webhooks", listWebhooksInput);

export const POST = apiRoute(async (ctx, input) => {
  const webhook = await createWebhook(ctx, input);
  return { ...vercelWebhook(webhook), secret: webhook.secret };
}).describe("Create a webhook", createWebhookInput);

import { createHmac } from "node:crypto";
import { z } from "zod";
import type { Context, Services } from "@/lib/control/base/context";
import type { Integration, Webhook as WebhookRow } from "@/lib/control/base/db/generated/client";
import { parseInput } from "@/lib/control/base/parse-input";
import { clockNowMs } from "@/lib/control/cdn/edges/clock";
import { errorMessage, SelvedgeError } from "@/lib/protocol/errors";
import { isSuccess, LEASE_MS, type Received, send } from "../client/send";
import { clientSecretOf } from "../identity/client-secret";
import { toWebhook, type Webhook } from "../log/read-calls";
import { recordCall } from "../log/record-call";
import { integrationInput, requireOwnIntegration } from "../model/integration";

const FIRST_DELAY_MS = 10_000;
const MAX_DELAY_MS = 3_600_000;

type Deliverable = WebhookRow & { integration: Integration };

export function retryDelayMs(attempts: number): number {
  return Math.min(FIRST_DELAY_MS * 2 ** (attempts - 1), MAX_DELAY_MS);
}

async function post(services: Services, webhook: Deliverable, signal?: AbortSignal) {
  const { integration, body } = webhook;
  const url = integration.webhookUrl ?? "";
  const headers: Record<string, string> = { "content-type": "application/json" };
  let received: Received;
  try {
    const secret = clientSecretOf(services, integration);
    headers["x-vercel-signature"] = createHmac("sha1", secret).update(body).digest("hex");
    if (!url) throw new Error("It has no webhook URL");
    received = await send(services, { method: "POST", url, headers, body, signal });
  } catch (error) {
    const failure = `was not called. ${errorMessage(error)}`.replace(/\.$/, "");
    received = { status: null, text: "", failure, durationMs: 0 };
  }
  const { status, failure = `answered ${status}` } = received;
  const ok = isSuccess(status);
  await recordCall(services, {
    integrationId: integration.id,
    installationId: webhook.installationId,
    webhookId: webhook.id,
    direction: "webhook",
    name: webhook.type,
    method: "POST",
    url,
    requestHeaders: headers,
    requestBody: body,
    status,
    responseBody: received.text,
    ok,
    problems: ok ? [] : [`The provider ${failure}.`],
    warnings: [],
    durationMs: received.durationMs,
  });
  return ok;
}

/** Makes one attempt, unless another server is making it or has made it since the row was read. */
export async function deliver(
  services: Services,
  webhook: Deliverable,
  signal?: AbortSignal,
): Promise<WebhookRow | undefined> {
  const { db } = services;
  const { id, attempts } = webhook;
  const claimed = await db.webhook.updateMany({
    where: { id, attempts, leasedUntil: { lte: new Date() } },
    data: { leasedUntil: new Date(Date.now() + LEASE_MS) },
  });
  if (claimed.count === 0) return undefined;

  const startedAt = await clockNowMs(db, services);
  const ok = await post(services, webhook, signal);
  const retryAt = new Date(startedAt + retryDelayMs(attempts + 1));
  const retries = !ok && webhook.nextAttemptAt !== null && retryAt <= webhook.giveUpAt;
  const outcome = {
    attempts: attempts + 1,
    delivered: ok || webhook.delivered,
    nextAttemptAt: retries ? retryAt : null,
  };
  const [row] = await db.webhook.updateManyAndReturn({
    where: { id },
    // An attempt that a shutdown cut short does not count against the provider.
    data: { leasedUntil: new Date(0), ...((ok || !signal?.aborted) && outcome) },
  });
  return row;
}

/** Sends an integration's due events one at a time, oldest first. One that fails waits without holding up the rest. */
export async function deliverDue(
  services: Services,
  integrationId: string,
  signal?: AbortSignal,
): Promise<void> {
  const { db } = services;
  while (!signal?.aborted) {
    const next = await db.webhook.findFirst({
      where: { integrationId, nextAttemptAt: { lte: new Date(await clockNowMs(db, services)) } },
      include: { integration: true },
      orderBy: { serial: "asc" },
    });
    if (!next || !(await deliver(services, next, signal))) return;
  }
}

export const resendWebhookInput = z.object({ ...integrationInput, webhook: z.string() });

/** Sends the same bytes again now. The attempt is in the call log by the time this returns. */
export async function resendWebhook(ctx: Context, raw: unknown): Promise<Webhook> {
  const input = parseInput(resendWebhookInput, raw);
  const integration = await requireOwnIntegration(ctx, input);
  const webhook = await ctx.db.webhook.findFirst({
    where: { id: input.webhook, integrationId: integration.id },
  });
  if (!webhook) throw new SelvedgeError("not_found", "The integration has no such webhook.");
  const sent = await deliver(ctx, { ...webhook, integration });
  if (!sent) throw new SelvedgeError("conflict", "This webhook is being sent right now.");
  return toWebhook(sent);
}

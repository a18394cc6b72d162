import { createHmac } from "node:crypto";
import type { Services } from "@/lib/control/base/context";
import type { Prisma, Webhook as WebhookRow } from "@/lib/control/base/db/generated/client";
import type { DueJob } from "@/lib/control/base/job-runner";
import { unseal } from "@/lib/net/sealing";
import { mailAddressOf } from "@/lib/protocol/api/webhooks";
import { SelvedgeError } from "@/lib/protocol/errors";
import { clockNowMs } from "../edges/clock";
import { mailEvent } from "./mail-event";
import { type CallRecord, recordCall } from "./record-call";
import { isSuccess, LEASE_MS, type Received, send } from "./send";

const FIRST_DELAY_MS = 10_000;
const MAX_DELAY_MS = 3_600_000;
/** One recipient's turn ends after so many attempts or failures, so that a backlog takes a bounded share of the database. */
const TURN = { attempts: 100, failures: 10 };

export const WITH_RECIPIENT = { integration: true, endpoint: true } as const;
type Deliverable = WebhookRow &
  Partial<Prisma.WebhookGetPayload<{ include: typeof WITH_RECIPIENT }>>;

type Outcome = Pick<
  CallRecord,
  "method" | "requestHeaders" | "status" | "responseBody" | "problems" | "durationMs"
>;

export function retryDelayMs(attempts: number): number {
  return Math.min(FIRST_DELAY_MS * 2 ** (attempts - 1), MAX_DELAY_MS);
}

async function post(
  services: Services,
  { integration, endpoint, body }: Deliverable,
  url: string,
  signal?: AbortSignal,
): Promise<Outcome> {
  const sealed = endpoint?.sealedSecret ?? integration?.sealedClientSecret ?? "";
  const secret = unseal(services.settings.sealingKey, sealed);
  const headers: Record<string, string> = { "content-type": "application/json" };
  if (secret) headers["x-vercel-signature"] = createHmac("sha1", secret).update(body).digest("hex");
  const obstacle = secret
    ? !url && "It has no webhook URL"
    : "Its secret was encrypted under another SELVEDGE_SECRET. Rotate it";
  const received: Received = obstacle
    ? { status: null, text: "", failure: `was not called. ${obstacle}`, durationMs: 0 }
    : await send(services, { method: "POST", url, headers, body, signal });
  const { status, failure = `answered ${status}`, durationMs } = received;
  return {
    method: "POST",
    requestHeaders: headers,
    status,
    responseBody: received.text,
    problems: isSuccess(status) ? [] : [`The ${endpoint ? "receiver" : "provider"} ${failure}.`],
    durationMs,
  };
}

async function mail(services: Services, { body }: Deliverable, to: string): Promise<Outcome> {
  const startedAt = performance.now();
  const problem = await mailEvent(services, to, body);
  return {
    method: "SMTP",
    requestHeaders: {},
    status: null,
    responseBody: "",
    problems: problem ? [problem] : [],
    durationMs: performance.now() - startedAt,
  };
}

async function attempt(services: Services, webhook: Deliverable, signal?: AbortSignal) {
  const url = webhook.endpoint?.url ?? webhook.integration?.webhookUrl ?? "";
  const to = mailAddressOf(url);
  const outcome = await (to ? mail(services, webhook, to) : post(services, webhook, url, signal));
  const ok = outcome.problems.length === 0;
  await recordCall(services, {
    ...outcome,
    integrationId: webhook.integrationId,
    installationId: webhook.installationId,
    webhookId: webhook.id,
    direction: "webhook",
    name: webhook.type,
    url,
    requestBody: webhook.body,
    ok,
    warnings: [],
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
  const ok = await attempt(services, webhook, signal);
  const retryAt = new Date(startedAt + retryDelayMs(attempts + 1));
  const retries = !ok && webhook.nextAttemptAt !== null && retryAt <= webhook.giveUpAt;
  const outcome = {
    attempts: attempts + 1,
    delivered: ok || webhook.delivered,
    nextAttemptAt: retries ? retryAt : null,
  };
  const [row] = await db.webhook.updateManyAndReturn({
    where: { id },
    // An attempt that a stop or an upgrade cut short does not count against the recipient.
    data: { leasedUntil: new Date(0), ...((ok || !signal?.aborted) && outcome) },
  });
  return row;
}

/** `deliver`, for someone who waits. The attempt is in the log by the time this returns. */
export async function deliverNow(services: Services, webhook: Deliverable): Promise<WebhookRow> {
  const sent = await deliver(services, webhook);
  if (!sent) throw new SelvedgeError("conflict", "This webhook is being sent right now.");
  return sent;
}

/** Sends a recipient's due events one at a time, oldest first. One that fails waits without holding up the rest. */
async function takeTurn(
  services: Services,
  recipient: { integrationId: string } | { endpointId: string },
  signal: AbortSignal,
): Promise<void> {
  const { db } = services;
  let failures = 0;
  for (let made = 0; made < TURN.attempts && failures < TURN.failures && !signal.aborted; made++) {
    const next = await db.webhook.findFirst({
      where: { ...recipient, nextAttemptAt: { lte: new Date(await clockNowMs(db, services)) } },
      include: WITH_RECIPIENT,
      orderBy: { serial: "asc" },
    });
    const sent = next && (await deliver(services, next, signal));
    if (!sent) return;
    if (!sent.delivered) failures++;
  }
}

/** A job for each recipient that has an event due, and none being sent. */
export async function dueDeliveries(services: Services): Promise<DueJob[]> {
  const now = new Date(await clockNowMs(services.db, services));
  const due = await services.db.$queryRaw<{ id: string; teamId: string | null }[]>`
    SELECT id, (SELECT "teamId" FROM "WebhookEndpoint" WHERE id = due.id) FROM (
      SELECT coalesce("endpointId", "integrationId") AS id FROM "Webhook" WHERE "nextAttemptAt" <= ${now}
      GROUP BY 1 HAVING max("leasedUntil") <= ${new Date()}
    ) due`;
  return due.map(({ id, teamId }) => ({
    kind: "webhooks",
    id,
    party: teamId ?? id,
    isRepeatable: true,
    run: (_services, _id, signal) =>
      takeTurn(services, teamId ? { endpointId: id } : { integrationId: id }, signal),
  }));
}

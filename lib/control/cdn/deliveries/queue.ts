/** The one queue of webhooks, for integrations and for teams. An event is queued in the transaction that causes it. */
import type { Services } from "@/lib/control/base/context";
import type { Database, Transaction } from "@/lib/control/base/db/client";
import { Prisma, type Webhook as WebhookRow } from "@/lib/control/base/db/generated/client";
import { newId } from "@/lib/control/base/ids";
import { type DeliveryState, OVERFLOW_EVENT, type WebhookEvent } from "@/lib/protocol/api/webhooks";
import { LIMITS } from "@/lib/protocol/limits";
import { clockNowMs } from "../edges/clock";

const RETRY_FOR_MS = 24 * 3_600_000;
const KEPT_FOR_MS = 14 * 86_400_000;
/** Calls for each integration, and finished events for each of a team's webhooks. */
const KEPT = { calls: 2000, events: 1000 };

type Recipient = { integrationId: string; installationId: string } | { endpointId: string };

/** Queues an event for one recipient. With `retries` off, it waits for the caller to deliver it. */
export async function queueFor(
  tx: Transaction,
  services: Services,
  recipient: Recipient,
  { type, payload, retries = true }: { type: string; payload: object; retries?: boolean },
): Promise<WebhookRow> {
  const id = newId("evt");
  const now = await clockNowMs(tx, services);
  return tx.webhook.create({
    data: {
      ...recipient,
      id,
      type,
      body: JSON.stringify({ id, type, createdAt: now, region: null, payload }),
      // Real time, so that it is still due if the server next starts without its test clock.
      nextAttemptAt: retries ? new Date() : null,
      giveUpAt: new Date(now + RETRY_FOR_MS),
      leasedUntil: new Date(0),
    },
  });
}

export interface TeamEvent {
  type: WebhookEvent;
  about: { projectId: string } | { teamId: string };
  /** All of it but `team`. */
  payload: object;
}

const BODY =
  '{"id":"%s","type":"%s","createdAt":%s,"region":null,"payload":{"team":{"id":"%s"},%s}';

/**
 * `queueFor` each of a team's webhooks that wants the event, as one statement, which a purge makes part of its own.
 *
 * A webhook with too many of the type waiting loses the event, and has one `OVERFLOW_EVENT` waiting in its place. The
 * bound is by type, so that purges cannot crowd out an alert. A webhook that is being deleted is skipped, not waited for.
 */
export function teamEventQuery(
  { settings }: Services,
  { type, about, payload }: TeamEvent,
  condition = Prisma.sql`TRUE`,
): Prisma.Sql {
  const now = new Date();
  const listens =
    "teamId" in about
      ? Prisma.sql`"teamId" = ${about.teamId} AND cardinality("projectIds") = 0`
      : Prisma.sql`"teamId" = (SELECT "teamId" FROM "Project" WHERE id = ${about.projectId})
          AND (cardinality("projectIds") = 0 OR ${about.projectId}::text = ANY("projectIds"))`;
  const offsetMs = Prisma.raw(
    settings.testClock ? '(SELECT "clockOffsetMs" FROM "ChangeCounter")' : "0",
  );
  const members = (object: object) => JSON.stringify(object).slice(1);
  return Prisma.sql`
    INSERT INTO "Webhook" (id, "endpointId", type, body, "nextAttemptAt", "giveUpAt", "leasedUntil", "createdAt")
    SELECT event.id, endpoint.id, event.type,
      format(${BODY}::text, event.id, event.type, ${+now}::bigint + ${offsetMs}, "teamId", event.members),
      ${now}::timestamp, ${now}::timestamp + (${RETRY_FOR_MS}::bigint + ${offsetMs}) * interval '1 ms', 'epoch', ${now}::timestamp
    FROM (
      SELECT id, "teamId" FROM "WebhookEndpoint"
      WHERE ${listens} AND ${type}::text = ANY(events) AND ${condition} FOR KEY SHARE SKIP LOCKED
    ) endpoint,
    LATERAL (
      SELECT count(*) FILTER (WHERE type = ${type}) < ${LIMITS.waitingEvents}::int
          AND coalesce(sum(octet_length(body)) FILTER (WHERE type = ${type}), 0) < ${LIMITS.waitingEventBytes}::int AS "hasRoom",
        count(*) FILTER (WHERE type = ${OVERFLOW_EVENT}) > 0 AS "isTold"
      FROM "Webhook" WHERE "endpointId" = endpoint.id AND "nextAttemptAt" IS NOT NULL
    ) waiting,
    LATERAL (
      SELECT 'evt_' || left(md5(${newId("evt")}::text || endpoint.id), 24) AS id,
        CASE WHEN "hasRoom" THEN ${type}::text ELSE ${OVERFLOW_EVENT}::text END AS type,
        CASE WHEN "hasRoom" THEN ${members(payload)}::text ELSE ${members({ droppedType: type })}::text END AS members
    ) event
    WHERE "hasRoom" OR NOT "isTold"`;
}

export async function queueTeamEvent(
  tx: Transaction,
  services: Services,
  event: TeamEvent,
): Promise<void> {
  await tx.$executeRaw(teamEventQuery(services, event));
}

export function toDeliveryState(row: Omit<WebhookRow, "body">): DeliveryState {
  const ended = row.delivered ? "delivered" : "dropped";
  return {
    id: row.id,
    type: row.type,
    state: row.nextAttemptAt ? "pending" : ended,
    attempts: row.attempts,
    nextAttemptAt: row.nextAttemptAt?.getTime() ?? null,
    createdAt: row.createdAt.getTime(),
  };
}

/** Bounds the finished events and the log of calls. A team's attempts go with their event. */
export async function sweepDeliveries(db: Database, kept = KEPT): Promise<void> {
  const old = { lt: new Date(Date.now() - KEPT_FOR_MS) };
  await db.webhook.deleteMany({ where: { createdAt: old, nextAttemptAt: null } });
  await db.$executeRaw`
    DELETE FROM "Webhook" WHERE id IN (
      SELECT id FROM (
        SELECT id, row_number() OVER (PARTITION BY "endpointId" ORDER BY serial DESC) AS place
        FROM "Webhook" WHERE "endpointId" IS NOT NULL AND "nextAttemptAt" IS NULL
      ) ranked WHERE place > ${kept.events}
    )`;
  await db.loggedCall.deleteMany({
    where: { OR: [{ createdAt: old }, { integrationId: null, webhookId: null }] },
  });
  await db.$executeRaw`
    DELETE FROM "LoggedCall" WHERE id IN (
      SELECT id FROM (
        SELECT call.id, row_number() OVER (
          PARTITION BY call."integrationId", event."endpointId" ORDER BY call.id DESC
        ) AS place
        FROM "LoggedCall" call LEFT JOIN "Webhook" event ON event.id = call."webhookId"
      ) ranked WHERE place > ${kept.calls}
    )`;
}

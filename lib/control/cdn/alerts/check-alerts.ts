/**
 * Turns findings into alerts. All state is in the database, and an alert's event is queued with its change, so
 * it is sent once whichever control plane checks, and whenever one restarts.
 *
 *   nothing -> pending: a certain finding      pending -> firing:  certain again, `forMs` later
 *   pending -> nothing: no finding             firing -> resolved: no finding for `clearMs`
 */
import { firstTeamId } from "@/lib/control/accounts/teams/access";
import type { Services } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import type { Prisma } from "@/lib/control/base/db/generated/client";
import { newId } from "@/lib/control/base/ids";
import type { AlertKind } from "@/lib/protocol/api/webhooks";
import { queueTeamEvent } from "../deliveries/queue";
import { clockNowMs } from "../edges/clock";
import type { Condition, Finding, Reading } from "./condition";
import { diskFilling, edgeDown } from "./node-conditions";
import { certificateStuck, errorRate, originDown } from "./project-conditions";
import { toAlert, WITH_PROJECT } from "./read-alerts";

const CONDITIONS: Record<AlertKind, Condition> = {
  "error-rate": errorRate,
  "origin-down": originDown,
  "edge-down": edgeDown,
  certificate: certificateStuck,
  disk: diskFilling,
};

interface Check {
  services: Services;
  kind: AlertKind;
  begunAt: Date;
  /** By the test clock. */
  nowMs: number;
}

const keyOf = (projectId: string | null | undefined, subject: string) =>
  `${projectId ?? ""} ${subject}`;

/** Runs `work` while no other check of the kind writes, unless one that began later already has. */
function inTurn({ services, kind, begunAt }: Check, work: (tx: Transaction) => Promise<unknown>) {
  return services.db.$transaction(
    async (tx) => {
      const isNewest = await tx.$executeRaw`
        INSERT INTO "JobTurn" (name, "begunAt") VALUES (${`Alerts: ${kind}`}, ${begunAt})
        ON CONFLICT (name) DO UPDATE SET "begunAt" = excluded."begunAt"
        WHERE "JobTurn"."begunAt" <= excluded."begunAt"`;
      if (isNewest) await work(tx);
    },
    { timeout: 30_000 },
  );
}

/** Each has its own transaction, since it waits for its project's lock and then holds up that project's purges. */
function open(check: Check, { project, subject, title, message, advice }: Finding) {
  return inTurn(check, async (tx) => {
    const same = { kind: check.kind, projectId: project?.id ?? null, subject, resolvedAt: null };
    const teamId = project?.teamId ?? (await firstTeamId(tx));
    if (!teamId || (await tx.alert.count({ where: same })) > 0) return;
    const times = { startedAt: new Date(check.nowMs), seenAt: new Date(check.nowMs) };
    await tx.alert.create({
      data: { ...same, ...times, id: newId("alr"), teamId, title, message, advice },
    });
  });
}

/** Fires or resolves an alert, and queues its event in Vercel's shape. */
async function announce(
  tx: Transaction,
  services: Services,
  id: string,
  data: Prisma.AlertUpdateInput,
): Promise<void> {
  const include = { ...WITH_PROJECT, team: { select: { slug: true } } };
  const row = await tx.alert.update({ where: { id }, data, include });
  const { teamId, projectId } = row;
  const alert = toAlert(row);
  await queueTeamEvent(tx, services, {
    type: row.resolvedAt ? "alerts.resolved" : "alerts.triggered",
    about: projectId ? { projectId } : { teamId },
    payload: {
      ...{ teamId, teamSlug: row.team.slug, projectId, projectSlug: alert.project?.name ?? null },
      groupId: id,
      startedAt: alert.startedAt,
      links: { observability: `${services.settings.url}/dashboard/${row.team.slug}/~/alerts` },
      alerts: [alert],
    },
  });
}

async function advance(tx: Transaction, { services, kind, nowMs }: Check, reading: Reading) {
  const { forMs, clearMs, keepsMessage } = CONDITIONS[kind];
  const now = new Date(nowMs);
  // A time is in the future after a start without the test clock, and must not be waited for.
  const hasPassed = (ms: number, since: Date) => Math.abs(nowMs - +since) >= ms;
  const findings = new Map(
    reading.findings.map((one) => [keyOf(one.project?.id, one.subject), one]),
  );
  const seen: string[] = [];
  for (const alert of await tx.alert.findMany({ where: { kind, resolvedAt: null } })) {
    const { id, firedAt } = alert;
    const finding = findings.get(keyOf(alert.projectId, alert.subject));
    const resolution = finding ? undefined : reading.ending(alert);
    if (!resolution) seen.push(id);
    else if (!firedAt) await tx.alert.delete({ where: { id } });
    else if (hasPassed(clearMs, alert.seenAt))
      await announce(tx, services, id, { resolvedAt: now, resolution });
    if (!finding?.isCertain) continue;
    const { title, message, advice } = finding;
    if (!firedAt && hasPassed(forMs, alert.startedAt))
      await announce(tx, services, id, { firedAt: now, seenAt: now, title, message, advice });
    else if (firedAt && !keepsMessage && message !== alert.message)
      await tx.alert.update({ where: { id }, data: { title, message, advice } });
  }
  await tx.alert.updateMany({
    where: { id: { in: seen }, seenAt: { not: now } },
    data: { seenAt: now },
  });
}

async function checkKind(check: Check): Promise<void> {
  const { services, kind, nowMs } = check;
  const reading = await CONDITIONS[kind].read(services, nowMs);
  const known = await services.db.alert.findMany({ where: { kind, resolvedAt: null } });
  const keys = new Set(known.map(({ projectId, subject }) => keyOf(projectId, subject)));
  const fresh = reading.findings.filter(
    ({ project, subject, isCertain }) => isCertain && !keys.has(keyOf(project?.id, subject)),
  );
  for (const finding of fresh) await open(check, finding);
  if (known.length + fresh.length > 0) await inTurn(check, (tx) => advance(tx, check, reading));
}

/** Looks at every condition once. One that fails does not stop the others, and is thrown afterwards. */
export async function checkAlerts(services: Services): Promise<void> {
  const begunAt = new Date();
  const nowMs = await clockNowMs(services.db, services);
  const kinds = Object.keys(CONDITIONS) as AlertKind[];
  const checks = kinds.map((kind) => checkKind({ services, kind, begunAt, nowMs }));
  for (const result of await Promise.allSettled(checks))
    if (result.status === "rejected") throw result.reason;
}

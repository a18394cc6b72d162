import { z } from "zod";
import {
  firstTeamId,
  requireProject,
  requireTeam,
  teamInput,
} from "@/lib/control/accounts/teams/access";
import type { Context } from "@/lib/control/base/context";
import type { Prisma } from "@/lib/control/base/db/generated/client";
import { parseInput } from "@/lib/control/base/parse-input";
import type { Alert, AlertKind, AlertsReport } from "@/lib/protocol/api/webhooks";
import { readClockOffsetMs } from "../edges/clock";

const HISTORY_SHOWN = 50;

export const WITH_PROJECT = { project: { select: { id: true, name: true } } } as const;

export function toAlert(row: Prisma.AlertGetPayload<{ include: typeof WITH_PROJECT }>): Alert {
  const { id, project, title, message, advice, resolution } = row;
  return {
    ...{ id, kind: row.kind as AlertKind, project, title, message, advice },
    startedAt: row.startedAt.getTime(),
    resolvedAt: row.resolvedAt?.getTime() ?? null,
    resolution,
  };
}

export const readAlertsInput = z.object({ ...teamInput, project: z.string().min(1).optional() });

export async function readAlerts(ctx: Context, raw: unknown): Promise<AlertsReport> {
  const { db } = ctx;
  const { team, project } = parseInput(readAlertsInput, raw);
  const only = project ? await requireProject(ctx, { team, project }, "team:read") : undefined;
  const teamId = (only?.team ?? (await requireTeam(ctx, { team }, "team:read"))).id;
  const projectId = only?.id;
  const firing = await db.alert.findMany({
    where: { teamId, projectId, resolvedAt: null, firedAt: { not: null } },
    include: WITH_PROJECT,
    orderBy: { firedAt: "desc" },
  });
  const resolved = await db.alert.findMany({
    where: {
      teamId,
      projectId,
      resolvedAt: { not: null },
      id: { notIn: firing.map(({ id }) => id) },
    },
    include: WITH_PROJECT,
    orderBy: { resolvedAt: "desc" },
    take: HISTORY_SHOWN,
  });
  const recipients = await db.webhookEndpoint.findMany({
    where: { teamId, events: { has: "alerts.triggered" } },
    select: { projectIds: true },
  });
  const clockOffsetMs = await readClockOffsetMs(db, ctx);
  const now = Date.now() + clockOffsetMs;
  return {
    firing: firing.map(toAlert),
    resolved: resolved.map(toAlert),
    recipients: recipients.length,
    recipientsOfAll: recipients.filter(({ projectIds }) => projectIds.length === 0).length,
    isOperator: teamId === (await firstTeamId(db)),
    now,
    clockOffsetMs,
  };
}

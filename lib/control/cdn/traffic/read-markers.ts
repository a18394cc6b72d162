import type { Database } from "@/lib/control/base/db/client";
import type { AuditEvent } from "@/lib/control/base/db/generated/client";
import type { Environment } from "@/lib/protocol/log/sites";
import { namedValues } from "@/lib/protocol/purge/urls";
import { summarize } from "../activity/summarize";

/** The limit for purges, and separately for other changes, since an app may purge many times a second. */
const MAX_MARKERS = 200;
const SUMMARY_CHARACTERS = 200;

const PUBLISHES = ["rules.promote", "rules.restore", "redirects.promote", "redirects.restore"];
const FIREWALL_CHANGES = ["firewall.promote", "firewall.restore", "firewall.apply"];
const SWITCHES = ["deployment.promote", "deployment.rollback"];

/** A change that may explain a turn in the traffic. */
export interface Marker {
  id: string;
  kind: "purge" | "publish" | "deployment";
  atMs: number;
  summary: string;
  by: string;
}

function toMarker(event: AuditEvent, kind: Marker["kind"], summary: string): Marker {
  const { id, createdAt, actorName } = event;
  return { id: String(id), kind, atMs: createdAt.getTime(), summary, by: actorName };
}

/** The latest changes to the live firewall since a moment, newest first. */
export async function readFirewallMarkers(
  db: Database,
  projectId: string,
  sinceMs: number,
): Promise<Marker[]> {
  const events = await db.auditEvent.findMany({
    where: { projectId, createdAt: { gte: new Date(sinceMs) }, action: { in: FIREWALL_CHANGES } },
    orderBy: { createdAt: "desc" },
    take: MAX_MARKERS,
  });
  return events.map((event) => toMarker(event, "publish", "Changed the live firewall"));
}

/** The latest changes to one environment since a moment, newest first. */
export async function readMarkers(
  db: Database,
  projectId: string,
  environment: Environment,
  sinceMs: number,
): Promise<Marker[]> {
  const purges = await db.purge.findMany({
    where: { projectId, OR: [{ environment }, { environment: null }] },
    orderBy: { sequence: "desc" },
    take: MAX_MARKERS,
  });
  const events = await db.auditEvent.findMany({
    where: {
      projectId,
      createdAt: { gte: new Date(sinceMs) },
      OR: [
        { action: { in: environment === "production" ? [...PUBLISHES, ...SWITCHES] : PUBLISHES } },
        { action: "deployment.create", details: { path: ["environment"], equals: environment } },
      ],
    },
    orderBy: { createdAt: "desc" },
    take: MAX_MARKERS,
  });
  const markers = [
    ...purges
      .filter(({ layers }) => layers.includes("cdn"))
      .map(
        ({ id, mode, selector, values, createdAt, actorName }): Marker => ({
          id,
          kind: "purge",
          atMs: createdAt.getTime(),
          summary: summarize(`cache.${mode}`, {
            selector,
            values: namedValues({ selector, values }),
          }).slice(0, SUMMARY_CHARACTERS),
          by: actorName,
        }),
      ),
    ...events.map((event) =>
      toMarker(
        event,
        PUBLISHES.includes(event.action) ? "publish" : "deployment",
        summarize(event.action, { environment }),
      ),
    ),
  ];
  return markers.filter(({ atMs }) => atMs >= sinceMs).sort((one, other) => other.atMs - one.atMs);
}

import type { Database } from "@/lib/control/base/db/client";
import type { Environment } from "@/lib/protocol/log/sites";
import { namedValues } from "@/lib/protocol/purge/urls";
import { summarize } from "../activity/summarize";

/** The limit for purges, and separately for other changes, since an app may purge many times a second. */
const MAX_MARKERS = 200;
const SUMMARY_CHARACTERS = 200;

const PUBLISHES = ["rules.promote", "rules.restore", "redirects.promote", "redirects.restore"];
const SWITCHES = ["deployment.promote", "deployment.rollback"];

/** A change that may explain a turn in the traffic. */
export interface Marker {
  id: string;
  kind: "purge" | "publish" | "deployment";
  atMs: number;
  summary: string;
  by: string;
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
    ...events.map(
      ({ id, action, createdAt, actorName }): Marker => ({
        id: String(id),
        kind: PUBLISHES.includes(action) ? "publish" : "deployment",
        atMs: createdAt.getTime(),
        summary: summarize(action, { environment }),
        by: actorName,
      }),
    ),
  ];
  return markers.filter(({ atMs }) => atMs >= sinceMs).sort((one, other) => other.atMs - one.atMs);
}

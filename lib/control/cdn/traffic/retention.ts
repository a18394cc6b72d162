/** Which logged requests a project keeps: all of the latest, and before those, the latest of each kind. */
import type { Database, Transaction } from "@/lib/control/base/db/client";
import { AGENTS } from "@/lib/protocol/traffic/agents";
import { strongestEffect } from "@/lib/protocol/traffic/firewall-counts";
import type { LoggedRequest } from "@/lib/protocol/traffic/logged-request";

export const KEPT_REQUESTS = 2000;
export const KEPT_OF_A_KIND = 200;
export const LOG_KEPT_SECONDS = 7 * 86_400;
/** A batch is kept or dropped whole, so this bounds how far a kind runs over. */
const BATCH_REQUESTS = 100;

const MADE_UP_AGENTS: string[] = [AGENTS.demo, AGENTS.simulation, AGENTS.warming];

/** A request gives way only to newer ones of its kind. A made-up visitor's hit has none. */
function kindOf(request: LoggedRequest): string | null {
  const { headers, environment, status, result, reason } = request;
  const agent = headers["user-agent"] ?? "";
  if (agent === AGENTS.probe) return "sent";
  if (MADE_UP_AGENTS.includes(agent)) {
    if (status >= 500) return "made-up-error";
    return result === "HIT" ? null : "made-up";
  }
  const effect = strongestEffect(request.firewall);
  if (effect && effect !== "allow" && effect !== "bypass" && status < 500)
    return `firewall-${effect}`;
  if (environment === "preview") return "preview";
  if (status >= 400) return status >= 500 ? "5xx" : "4xx";
  return reason;
}

/** Adds one report's requests to a project's log, and drops those that they displace. */
export async function keepRequests(
  tx: Transaction,
  projectId: string,
  requests: LoggedRequest[],
): Promise<void> {
  const kinds = new Map<string | null, LoggedRequest[][]>();
  for (const request of requests) {
    const kind = kindOf(request);
    const batches = kinds.get(kind) ?? [];
    kinds.set(kind, batches);
    if ((batches.at(-1)?.length ?? BATCH_REQUESTS) === BATCH_REQUESTS) batches.push([]);
    batches.at(-1)?.push(request);
  }
  const createdAt = new Date();
  await tx.requestBatch.createMany({
    data: [...kinds].flatMap(([kind, batches]) =>
      batches.map((batch) => ({
        ...{ projectId, kind, createdAt },
        size: batch.length,
        requests: JSON.stringify(batch),
      })),
    ),
  });
  await tx.$executeRaw`
    DELETE FROM "RequestBatch" WHERE "id" IN (
      SELECT "id" FROM (
        SELECT "id", "kind",
          sum("size") OVER (ORDER BY "report" DESC) - "reported" AS "newer",
          sum("size") OVER (PARTITION BY "kind" ORDER BY "id" DESC) - "size" AS "newerOfKind"
        FROM (
          SELECT "id", "kind", "size", min("id") OVER "own" AS "report", sum("size") OVER "own" AS "reported"
          FROM "RequestBatch" WHERE "projectId" = ${projectId}
          WINDOW "own" AS (PARTITION BY "createdAt")
        ) AS "batches"
      ) AS "ranked"
      WHERE "newer" >= ${KEPT_REQUESTS} AND ("kind" IS NULL OR "newerOfKind" >= ${KEPT_OF_A_KIND}))`;
}

/** The time before which requests have been dropped, for their number or their age. Null if none has. */
export async function droppedBeforeMs(db: Database, projectId: string): Promise<number | null> {
  const [full] = await db.$queryRaw<{ createdAt: Date }[]>`
    SELECT "createdAt" FROM (
      SELECT "id", "createdAt", sum("size") OVER (ORDER BY "id" DESC) AS "kept"
      FROM "RequestBatch" WHERE "projectId" = ${projectId}
    ) AS "batches" WHERE "kept" >= ${KEPT_REQUESTS} ORDER BY "id" DESC LIMIT 1`;
  if (full) return full.createdAt.getTime();
  const expiry = new Date(Date.now() - LOG_KEPT_SECONDS * 1000);
  const counted = await db.trafficSlice.findFirst({
    where: { projectId, startsAt: { lt: expiry } },
    select: { id: true },
  });
  return counted && expiry.getTime();
}

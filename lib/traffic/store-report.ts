import type { Database, Transaction } from "@/lib/db/client";
import { SLICE_SECONDS, type TrafficReport } from "@/lib/protocol/traffic/logged-request";

/** A project keeps at least this many of its latest logged requests. */
export const KEPT_REQUESTS = 2000;

/** Whether a report is new, in which case it is noted as stored. */
async function claim(tx: Transaction, { sender, serial }: TrafficReport): Promise<boolean> {
  const changed = await tx.$executeRaw`
    INSERT INTO "TrafficSender" ("id", "serial", "updatedAt") VALUES (${sender}, ${serial}, ${new Date()})
    ON CONFLICT ("id") DO UPDATE SET "serial" = EXCLUDED."serial", "updatedAt" = EXCLUDED."updatedAt"
    WHERE "TrafficSender"."serial" < EXCLUDED."serial"`;
  return changed > 0;
}

function dropOldRequests(tx: Transaction, projectId: string): Promise<number> {
  return tx.$executeRaw`
    DELETE FROM "RequestBatch" WHERE "id" IN (
      SELECT "id" FROM (
        SELECT "id", sum("size") OVER (ORDER BY "id" DESC) - "size" AS "newer"
        FROM "RequestBatch" WHERE "projectId" = ${projectId}
      ) AS "batches" WHERE "newer" >= ${KEPT_REQUESTS})`;
}

/** Stores what an edge has seen, once however often it is sent. */
export async function storeReport(db: Database, report: TrafficReport): Promise<null> {
  await db.$transaction(async (tx) => {
    if (!(await claim(tx, report))) return;
    // One at a time, so that batches commit in the order of their ids and a follower of the log misses none.
    await tx.$executeRaw`SELECT pg_advisory_xact_lock(hashtext('selvedge traffic'))`;
    const named = [...new Set(report.slices.map(({ projectId }) => projectId))];
    const projects = await tx.project.findMany({
      where: { id: { in: named } },
      select: { id: true },
    });
    const existing = new Set(projects.map(({ id }) => id));
    const exists = ({ projectId }: { projectId: string }) => existing.has(projectId);

    await tx.trafficSlice.createMany({
      data: report.slices.filter(exists).map(({ startsAtMs, counts, ...place }) => ({
        ...place,
        startsAt: new Date(startsAtMs),
        seconds: SLICE_SECONDS,
        counts: JSON.stringify(counts),
      })),
    });
    for (const { projectId, requests } of report.logs.filter(exists)) {
      await tx.requestBatch.createMany({
        data: { projectId, size: requests.length, requests: JSON.stringify(requests) },
      });
      await dropOldRequests(tx, projectId);
    }
  });
  return null;
}

import type { Services } from "@/lib/control/base/context";
import type { Database, Transaction } from "@/lib/control/base/db/client";
import { SLICE_SECONDS, type TrafficReport } from "@/lib/protocol/traffic/logged-request";
import { redactTarget } from "@/lib/protocol/traffic/redact";
import type { Counts } from "@/lib/protocol/traffic/tally";
import { keepRequests } from "./retention";

/** Whether a report is new, in which case it is noted as stored. */
async function claim(tx: Transaction, { sender, serial }: TrafficReport): Promise<boolean> {
  const changed = await tx.$executeRaw`
    INSERT INTO "TrafficSender" ("id", "serial", "updatedAt") VALUES (${sender}, ${serial}, ${new Date()})
    ON CONFLICT ("id") DO UPDATE SET "serial" = EXCLUDED."serial", "updatedAt" = EXCLUDED."updatedAt"
    WHERE "TrafficSender"."serial" < EXCLUDED."serial"`;
  return changed > 0;
}

/**
 * Counts as JSON, with their paths redacted, since one can hold a credential, as in `/cart;jsessionid=…`.
 * That is done here and not at the edge, because few paths remain by now.
 */
function storedCounts(counts: Counts): string {
  const paths = counts.paths.map(([path, own]) => [redactTarget(path), own]);
  return JSON.stringify({ ...counts, paths });
}

/** Stores what an edge has seen, once however often it is sent. The metrics hear of what was new. */
export async function storeReport(
  db: Database,
  report: TrafficReport,
  {
    countTraffic,
    countAccessLogDrops,
  }: Pick<Services, "countTraffic" | "countAccessLogDrops"> = {},
): Promise<null> {
  const stored = await db.$transaction(async (tx) => {
    if (!(await claim(tx, report))) return undefined;
    // One at a time, so that batches commit in the order of their ids and a follower of the log misses none.
    await tx.$executeRaw`SELECT pg_advisory_xact_lock(hashtext('selvedge traffic'))`;
    const named = [
      ...new Set([...report.slices, ...report.logs].map(({ projectId }) => projectId)),
    ];
    const projects = await tx.project.findMany({
      where: { id: { in: named } },
      select: { id: true, name: true, team: { select: { slug: true } } },
    });
    const names = new Map(
      projects.map(({ id, name, team }) => [id, { team: team.slug, project: name }]),
    );
    const exists = ({ projectId }: { projectId: string }) => names.has(projectId);

    const clock = await tx.changeCounter.findFirst({ select: { clockOffsetMs: true } });
    await tx.trafficSlice.createMany({
      data: report.slices.filter(exists).map(({ startsAtMs, counts, ...place }) => ({
        ...place,
        startsAt: new Date(startsAtMs),
        seconds: SLICE_SECONDS,
        counts: storedCounts(counts),
        requests: counts.requests,
        errors: counts.statuses["5xx"],
        clockOffsetMs: clock?.clockOffsetMs,
      })),
    });
    for (const { projectId, requests } of report.logs.filter(exists))
      await keepRequests(tx, projectId, requests);
    return report.slices.flatMap((slice) => {
      const owner = names.get(slice.projectId);
      return owner ? [{ ...slice, ...owner }] : [];
    });
  });
  for (const slice of stored ?? []) countTraffic?.(slice);
  if (stored) countAccessLogDrops?.(report.accessLogDropped ?? 0);
  return null;
}

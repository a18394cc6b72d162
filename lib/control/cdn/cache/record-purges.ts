import { appendChanges } from "@/lib/control/base/changes/commit-changes";
import type { Acknowledgement } from "@/lib/control/base/context";
import { type Database, isDatabaseLost } from "@/lib/control/base/db/client";
import { Prisma, type Purge } from "@/lib/control/base/db/generated/client";
import type { Change } from "@/lib/protocol/log/changes";

/** A purge as the history, the change log and the activity log take it. */
export interface PurgeRecord {
  row: Omit<Purge, "sequence">;
  change: Change;
  audited?: { teamId: string; address: string | undefined; details: object };
}

/** Inserts each purge into the history and, if it is audited, the activity log. */
function historyQueries(records: PurgeRecord[]): Prisma.Sql {
  const items = JSON.stringify(records.map(({ row, audited }) => ({ row, audited })));
  return Prisma.sql`
    given AS (
      SELECT sequence, item->'row' AS fields, item->'audited' AS audited
      FROM numbered JOIN jsonb_array_elements(${items}::text::jsonb) WITH ORDINALITY AS list (item, place) USING (place)
    ),
    purge AS (
      INSERT INTO "Purge"
      SELECT filled.* FROM given,
        jsonb_populate_record(NULL::"Purge", fields || jsonb_build_object('sequence', given.sequence)) filled
      RETURNING *
    ),
    audit AS (
      INSERT INTO "AuditEvent"
        ("teamId", "projectId", action, details, "actorId", "actorName", via, "tokenName", address, "createdAt")
      SELECT audited->>'teamId', "projectId", 'cache.' || mode, audited->'details',
        "actorId", "actorName", via, "tokenName", audited->>'address', "createdAt"
      FROM purge JOIN given USING (sequence) WHERE audited IS NOT NULL ORDER BY sequence
    )`;
}

/**
 * Commits purges of one project under consecutive numbers. Returns the first, or nothing if the project has
 * gone. The project's lock and the history share the change log's statement, since each statement adds milliseconds.
 */
export async function recordPurges(
  db: Database,
  projectId: string,
  records: PurgeRecord[],
): Promise<number | undefined> {
  const changes = records.map(({ change }) => change);
  return appendChanges(db, changes, {
    condition: Prisma.sql`EXISTS (SELECT FROM "Project" WHERE id = ${projectId} FOR UPDATE)`,
    alongside: historyQueries(records),
  }).catch(async (error: unknown) => {
    // It may be only the answer that was lost, and a committed purge is never reported as a failure.
    const id = records[0]?.row.id;
    const found = isDatabaseLost(error) && (await db.purge.findUnique({ where: { id } }));
    if (found) return Number(found.sequence);
    throw error;
  });
}

export async function recordAcknowledgements(
  db: Database,
  records: PurgeRecord[],
  acknowledgements: Acknowledgement[],
): Promise<void> {
  await db.$executeRaw`
    UPDATE "Purge" SET acknowledgements = ${JSON.stringify(acknowledgements)}::text::jsonb
    WHERE id = ANY(${records.map(({ row }) => row.id)}::text[])`;
}

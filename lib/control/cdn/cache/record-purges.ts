import { COUNTER } from "@/lib/control/base/changes/commit-changes";
import type { Acknowledgement } from "@/lib/control/base/context";
import { type Database, isDatabaseLost } from "@/lib/control/base/db/client";
import type { Purge } from "@/lib/control/base/db/generated/client";
import type { Change } from "@/lib/protocol/log/changes";

/** A purge as the history, the change log and the activity log take it. */
export interface PurgeRecord {
  row: Omit<Purge, "sequence">;
  change: Change;
  audited?: { teamId: string; address: string | undefined; details: object };
}

/** Does in one statement what `lockProject`, `audit` and `append` do for other changes, since each statement adds milliseconds. */
async function insert(db: Database, projectId: string, records: PurgeRecord[]) {
  const [first] = await db.$queryRaw<{ sequence: bigint }[]>`
    WITH project AS (SELECT id FROM "Project" WHERE id = ${projectId} FOR UPDATE),
    counter AS (
      UPDATE "ChangeCounter" SET sequence = sequence + ${records.length}::int
      WHERE id = ${COUNTER.id} AND EXISTS (SELECT FROM project)
      RETURNING sequence - ${records.length}::int AS before
    ),
    given AS (
      SELECT before + place AS sequence, item->'row' AS fields, item->'change' AS payload, item->'audited' AS audited
      FROM counter, jsonb_array_elements(${JSON.stringify(records)}::text::jsonb) WITH ORDINALITY AS list (item, place)
    ),
    purge AS (
      INSERT INTO "Purge"
      SELECT filled.* FROM given,
        jsonb_populate_record(NULL::"Purge", fields || jsonb_build_object('sequence', given.sequence)) filled
      RETURNING *
    ),
    change AS (
      INSERT INTO "Change" (sequence, payload, "createdAt")
      SELECT sequence, payload, "createdAt" FROM purge JOIN given USING (sequence)
    ),
    audit AS (
      INSERT INTO "AuditEvent"
        ("teamId", "projectId", action, details, "actorId", "actorName", via, "tokenName", address, "createdAt")
      SELECT audited->>'teamId', "projectId", 'cache.' || mode, audited->'details',
        "actorId", "actorName", via, "tokenName", audited->>'address', "createdAt"
      FROM purge JOIN given USING (sequence) WHERE audited IS NOT NULL ORDER BY sequence
    )
    SELECT before + 1 AS sequence FROM counter`;
  return first;
}

/** Commits purges of one project under consecutive numbers. Returns the first, or nothing if the project has gone. */
export async function recordPurges(
  db: Database,
  projectId: string,
  records: PurgeRecord[],
): Promise<number | undefined> {
  const first = await insert(db, projectId, records).catch(async (error: unknown) => {
    // It may be only the answer that was lost, and a committed purge is never reported as a failure.
    const id = records[0]?.row.id;
    const found = isDatabaseLost(error) && (await db.purge.findUnique({ where: { id } }));
    if (found) return found;
    throw error;
  });
  return first && Number(first.sequence);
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

import { COUNTER } from "@/lib/changes/commit-changes";
import type { Database } from "@/lib/db/client";
import type { Purge } from "@/lib/db/generated/client";
import type { Change } from "@/lib/protocol/changes";

interface Audited {
  teamId: string;
  address: string | undefined;
  details: object;
}

/**
 * Does in one statement what `lockProject`, `audit` and `append` do for other changes, since each
 * statement adds milliseconds to a purge. Returns its number, or nothing if the project has gone.
 */
export async function recordPurge(
  db: Database,
  row: Omit<Purge, "sequence">,
  change: Change,
  audited: Audited | undefined,
): Promise<number | undefined> {
  const [recorded] = await db.$queryRaw<{ sequence: bigint }[]>`
    WITH project AS (SELECT id FROM "Project" WHERE id = ${row.projectId} FOR UPDATE),
    counter AS (
      UPDATE "ChangeCounter" SET sequence = sequence + 1
      WHERE id = ${COUNTER.id} AND EXISTS (SELECT FROM project) RETURNING sequence
    ),
    purge AS (
      INSERT INTO "Purge"
      SELECT given.* FROM counter, jsonb_populate_record(
        NULL::"Purge", ${JSON.stringify(row)}::text::jsonb || jsonb_build_object('sequence', sequence)
      ) given RETURNING *
    ),
    change AS (
      INSERT INTO "Change" (sequence, payload, "createdAt")
      SELECT sequence, ${JSON.stringify(change)}::text::jsonb, "createdAt" FROM purge
    ),
    audit AS (
      INSERT INTO "AuditEvent"
        ("teamId", "projectId", action, details, "actorId", "actorName", via, "tokenName", address, "createdAt")
      SELECT given->>'teamId', "projectId", 'cache.' || mode, given->'details',
        "actorId", "actorName", via, "tokenName", given->>'address', "createdAt"
      FROM purge, CAST(${JSON.stringify(audited ?? null)}::text AS jsonb) given WHERE given <> 'null'
    )
    SELECT sequence FROM purge`;
  return recorded && Number(recorded.sequence);
}

import type { Transaction } from "@/lib/control/base/db/client";
import { Prisma } from "@/lib/control/base/db/generated/client";
import type { Redirect } from "@/lib/protocol/redirects/redirect";
import { type Entry, entries } from "@/lib/protocol/redirects/table";
import { belongsTo, FIELDS, hasKey, keyLines, type Lineage, lines } from "./row-sql";

const BATCH_ROWS = 5000;
const COLUMN_TYPES: Record<keyof Redirect, string> = {
  source: "text",
  destination: "text",
  statusCode: "int",
  caseSensitive: "boolean",
  preserveQueryParams: "boolean",
  query: "boolean",
};

export function* batches(delta: Uint8Array): Generator<Entry[]> {
  const batch: Entry[] = [];
  for (const entry of entries([delta])) if (batch.push(entry) === BATCH_ROWS) yield batch.splice(0);
  if (batch.length > 0) yield batch;
}

/** Deletes the batch's rows that the staged version added, and marks inherited ones as ended at its revision. */
async function removeRows(tx: Transaction, staged: Lineage, batch: Entry[]): Promise<void> {
  const { setId, revision } = staged;
  const isInBatch = hasKey(batch.map(({ key }) => key));
  await tx.$executeRaw`DELETE FROM "RedirectRow"
    WHERE "setId" = ${setId} AND since = ${revision} AND ${isInBatch}`;
  await tx.$executeRaw`UPDATE "RedirectRow"
    SET ended = array_append(ended, ${revision}::int), touched = greatest(touched, ${revision}::int)
    WHERE ${belongsTo(staged)} AND ${isInBatch}`;
}

async function insertRows(tx: Transaction, { setId, revision }: Lineage, batch: Entry[]) {
  const keys = batch.flatMap(({ key, redirect }) => (redirect ? [key] : []));
  const redirects = batch.flatMap(({ redirect }) => redirect ?? []);
  const columns = (Object.keys(COLUMN_TYPES) as (keyof Redirect)[]).map(
    (field) =>
      Prisma.sql`${lines(redirects.map((redirect) => redirect[field]))}::${Prisma.raw(COLUMN_TYPES[field])}[]`,
  );
  await tx.$executeRaw`INSERT INTO "RedirectRow" ("setId", since, touched, key, ${FIELDS})
    SELECT ${setId}::int, ${revision}::int, ${revision}::int, convert_to(key, 'UTF8'), ${FIELDS}
    FROM unnest(${keyLines(keys)}, ${Prisma.join(columns)}) AS given (key, ${FIELDS})`;
}

/** Writes a table of changes into the staged version. `replaces` is false if every key is new to it. */
export async function writeRows(
  tx: Transaction,
  staged: Lineage,
  delta: Uint8Array,
  replaces: boolean,
): Promise<void> {
  for (const batch of batches(delta)) {
    if (replaces) await removeRows(tx, staged, batch);
    await insertRows(tx, staged, batch);
  }
}

/** Undoes all that the staged version wrote. A later revision may have ended the same rows, on another branch. */
export async function discardRows(tx: Transaction, { setId, revision }: Lineage): Promise<void> {
  const touched = Prisma.sql`"setId" = ${setId} AND touched >= ${revision}`;
  await tx.$executeRaw`DELETE FROM "RedirectRow" WHERE ${touched} AND since = ${revision}`;
  await tx.$executeRaw`UPDATE "RedirectRow" SET ended = array_remove(ended, ${revision}::int),
    touched = greatest(since, (SELECT max(other) FROM unnest(ended) other WHERE other <> ${revision}))
    WHERE ${touched} AND ${revision}::int = ANY(ended)`;
  await tx.redirectCredit.deleteMany({ where: { setId, revision } });
}

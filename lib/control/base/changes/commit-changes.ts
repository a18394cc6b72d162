import type { Change, NumberedChange } from "@/lib/protocol/log/changes";
import type { Acknowledgement, Services } from "../context";
import type { Transaction } from "../db/client";
import { Prisma } from "../db/generated/client";
import { NOW } from "../db/sql";

export const COUNTER = { id: 1 };

/** Gives a change the next number. The counter stays locked until the commit, so call this last. */
export type Append = (change: Change) => Promise<number>;

/** The result of an operation that changes what the edges do. */
export interface Live<Value> {
  value: Value;
  /** The regions that had not acknowledged when the wait ended. The change is committed all the same. */
  pending: string[];
}

/**
 * The only writer of the change log. In one statement it gives the changes consecutive numbers and stores
 * them. It returns the first number, or nothing if `condition` is false, in which case nothing is written.
 *
 * `alongside` adds `WITH` queries to the statement, for a caller that cannot afford a transaction's round
 * trips. They can read `numbered`, which has each change's `sequence` and its `place` in the list, from 1.
 */
export async function appendChanges(
  db: Transaction,
  changes: Change[],
  {
    condition = Prisma.sql`TRUE`,
    alongside,
  }: { condition?: Prisma.Sql; alongside?: Prisma.Sql } = {},
): Promise<number | undefined> {
  // The counter is a row, because a PostgreSQL sequence would leave gaps and let numbers commit out of order.
  const [first] = await db.$queryRaw<{ sequence: bigint }[]>`
    WITH counter AS (
      UPDATE "ChangeCounter" SET sequence = sequence + ${changes.length}::int
      WHERE id = ${COUNTER.id} AND ${condition}
      RETURNING sequence - ${changes.length}::int AS before
    ),
    numbered AS (
      SELECT before + place AS sequence, place, payload
      FROM counter, jsonb_array_elements(${JSON.stringify(changes)}::text::jsonb) WITH ORDINALITY AS list (payload, place)
    ),
    logged AS (
      INSERT INTO "Change" (sequence, payload, "createdAt")
      SELECT sequence, payload, ${Prisma.raw(NOW)} FROM numbered
    )
    ${alongside ? Prisma.sql`, ${alongside}` : Prisma.empty}
    SELECT before + 1 AS sequence FROM counter`;
  return first && Number(first.sequence);
}

/**
 * Runs `work` in a transaction, and once that has committed sends its changes to the edges and waits
 * for them. An edge that misses a change replays it from the log, so nothing can fail after the commit.
 */
export async function commitChanges<Value>(
  services: Services,
  work: (tx: Transaction, append: Append) => Promise<Value>,
  options?: { timeout: number },
): Promise<Live<Value> & { acknowledgements: Acknowledgement[] }> {
  const changes: NumberedChange[] = [];
  const value = await services.db.$transaction(
    (tx) =>
      work(tx, async (change) => {
        const sequence = await appendChanges(tx, [change]);
        if (sequence === undefined) throw new Error("The change log has not been opened.");
        changes.push({ sequence, change });
        return sequence;
      }),
    options,
  );
  return { value, ...(await announceChanges(services, changes)) };
}

/** Sends changes that have been committed to the edges, and waits for them. */
export async function announceChanges(
  { edges }: Services,
  changes: NumberedChange[],
): Promise<{ pending: string[]; acknowledgements: Acknowledgement[] }> {
  const acknowledgements = await edges.publish(changes);
  const pending = acknowledgements
    .filter(({ durationMs }) => durationMs === null)
    .map(({ region }) => region);
  return { pending, acknowledgements };
}

import type { Acknowledgement, Services } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import type { Change, NumberedChange } from "@/lib/protocol/log/changes";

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
        // A PostgreSQL sequence would leave gaps, and let numbers commit out of order.
        const { sequence } = await tx.changeCounter.update({
          where: COUNTER,
          data: { sequence: { increment: 1 } },
        });
        await tx.change.create({ data: { sequence, payload: change }, select: { sequence: true } });
        changes.push({ sequence: Number(sequence), change });
        return Number(sequence);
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

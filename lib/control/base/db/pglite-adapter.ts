import { setImmediate as nextTurn } from "node:timers/promises";
import type { PGlite, Transaction } from "@electric-sql/pglite";
import type { SqlDriverAdapterFactory } from "@prisma/client/runtime/client";
import { PrismaPGlite } from "pglite-prisma-adapter";
import type { PgliteEngine } from "./pglite-engine";

/** The adapter calls only a few of PGlite's methods. */
function connect(client: Partial<Record<"query" | "transaction", unknown>>) {
  return new PrismaPGlite(client as PGlite).connect();
}

/**
 * Starts a transaction, and mends two faults of the adapter: it reports a failed commit as a success,
 * and leaves a failed rollback unhandled. No isolation level is set, since transactions run one at a time.
 */
async function startTransaction(engine: PgliteEngine) {
  let outcome: Promise<unknown> | undefined;
  const adapter = await connect({
    transaction(work: (tx: Transaction) => Promise<unknown>) {
      outcome = engine.use((pglite) =>
        pglite.transaction((tx) =>
          work({
            ...tx,
            // A long transaction must not hold the event loop from its first statement to its last.
            query: (...input) => nextTurn().then(() => tx.query(...input)),
            rollback: () => tx.rollback().catch(() => {}),
          }),
        ),
      );
      return outcome;
    },
  });
  const transaction = await adapter.startTransaction();
  const commit = transaction.commit.bind(transaction);
  transaction.commit = async () => {
    await commit();
    await outcome;
  };
  return transaction;
}

/** A Prisma adapter that follows the engine to whichever PGlite it is running. */
export function pgliteAdapter(engine: PgliteEngine): SqlDriverAdapterFactory {
  const query: PGlite["query"] = (...input) => engine.use((pglite) => pglite.query(...input));
  return {
    provider: "postgres",
    adapterName: "pglite-prisma-adapter",
    connect: async () =>
      Object.assign(await connect({ query }), { startTransaction: () => startTransaction(engine) }),
  };
}

import { setImmediate as nextTurn } from "node:timers/promises";
import type { Database } from "./client";

const unbegun = new WeakMap<Database, Map<string, Promise<unknown>>>();

/**
 * Makes one read for all who ask for a key in one turn of the event loop, as a burst of calls does.
 * It is no cache: nobody joins a read that has begun, so each sees all that was committed before they
 * asked, such as the revocation of their token. The key must name the read and all of its inputs.
 */
export function shareRead<Value>(
  db: Database,
  key: unknown[],
  read: () => Promise<Value>,
): Promise<Value> {
  const reads = unbegun.get(db) ?? new Map<string, Promise<unknown>>();
  unbegun.set(db, reads);
  const name = JSON.stringify(key);
  const shared =
    reads.get(name) ??
    nextTurn().then(() => {
      reads.delete(name);
      return read();
    });
  reads.set(name, shared);
  return shared as Promise<Value>;
}

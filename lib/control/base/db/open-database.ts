import type { SqlDriverAdapterFactory } from "@prisma/client/runtime/client";
import type { Database } from "./client";
import { PrismaClient } from "./generated/client";
import type { Transact } from "./sql";

export interface OpenDatabase {
  db: Database;
  transact: Transact;
  /** Housekeeping that the database does not do for itself. Call it now and then. */
  maintain(): Promise<void>;
  close(): Promise<void>;
  /** Lets it be used again after `close`. */
  reopen(): void;
}

/** Changes queue for one counter row, and on PGlite for one connection, so a burst needs patience. */
const TRANSACTION_OPTIONS = { maxWait: 30_000, timeout: 30_000 };

export function createClient(adapter: SqlDriverAdapterFactory): Database {
  return new PrismaClient({ adapter, transactionOptions: TRANSACTION_OPTIONS });
}

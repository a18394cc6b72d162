import { PrismaPg } from "@prisma/adapter-pg";
import pg from "pg";
import { errorMessage, SelvedgeError } from "@/lib/protocol/errors";
import { ConnectionWatch, WatchedClient, type WatchedConfig } from "./connection-watch";
import { SERVER_NAME } from "./is-served";
import { createClient, type OpenDatabase } from "./open-database";

/** Begins a migration, a backup or a restore. It lifts the operator's timeouts, which suit requests, and sets UTC for `now()`. */
const BEGIN = `BEGIN; SET LOCAL timezone = 'UTC';
  SET LOCAL statement_timeout = 0; SET LOCAL idle_in_transaction_session_timeout = 0`;

/** Nothing is set for the session, since behind a pooler each transaction may have another one. */
function configFor(url: string, silenceMs?: number): pg.PoolConfig & WatchedConfig {
  const config = {
    connectionString: url,
    // A pooler would leave the name of the last client that had one.
    application_name: `${SERVER_NAME} task`,
    keepAlive: true,
    keepAliveInitialDelayMillis: 10_000,
  };
  return { ...config, Client: WatchedClient, watch: new ConnectionWatch(config, silenceMs) };
}

/** Connections apart from Prisma's. Work waits for one for as long as it takes. */
export function openPool(url: string): pg.Pool {
  return new pg.Pool({ ...configFor(url), max: 4 }).on("error", () => {});
}

/** Runs a transaction's queries one at a time. Prisma sends those for a row's relations at once, and `pg` is ceasing to queue them. */
class OrderlyPrismaPg extends PrismaPg {
  override async connect() {
    const adapter = await super.connect();
    const start = adapter.startTransaction.bind(adapter);
    adapter.startTransaction = async (level) => {
      const transaction = await start(level);
      let last: Promise<unknown> = Promise.resolve();
      const inTurn =
        <Query, Result>(run: (query: Query) => Promise<Result>) =>
        (query: Query) => {
          const result = last.then(() => run.call(transaction, query));
          last = result.catch(() => {});
          return result;
        };
      transaction.queryRaw = inTurn(transaction.queryRaw);
      transaction.executeRaw = inTurn(transaction.executeRaw);
      return transaction;
    };
    return adapter;
  }
}

/** Advice for a certificate error. In `psql`, `sslmode=require` checks no certificate, so a URL that works there can fail here. */
function certificateAdvice(error: unknown): string {
  return error instanceof pg.DatabaseError || !/certificate/i.test(errorMessage(error))
    ? ""
    : ". Here sslmode=require checks the server's certificate and name, as verify-full does. Name its authority with sslrootcert=FILE, or use sslmode=no-verify to encrypt without checking.";
}

async function connect(config: WatchedConfig): Promise<pg.Client> {
  try {
    const client = new WatchedClient(config);
    await client.connect();
    return client;
  } catch (error) {
    throw new SelvedgeError(
      "unavailable",
      `Cannot use the database in SELVEDGE_DATABASE_URL: ${errorMessage(error)}${certificateAdvice(error)}`,
    );
  }
}

/** Connects on first use, and migrates nothing. */
export function openPostgres(
  url: string,
  { silenceMs }: { silenceMs?: number } = {},
): OpenDatabase {
  const config = configFor(url, silenceMs);
  const db = createClient(
    new OrderlyPrismaPg({
      ...config,
      application_name: SERVER_NAME,
      connectionTimeoutMillis: 10_000,
    }),
  );
  return {
    db,
    async transact(work) {
      const client = await connect(config);
      try {
        await client.query(BEGIN);
        const value = await work({
          exec: (sql) => client.query(sql),
          query: <Row>(sql: string, parameters?: string[]) =>
            client.query<Row & object>(sql, parameters),
        });
        await client.query("COMMIT");
        return value;
      } finally {
        // This rolls back whatever was not committed.
        await client.end();
      }
    },
    maintain: async () => {},
    close: () => db.$disconnect(),
    reopen() {},
  };
}

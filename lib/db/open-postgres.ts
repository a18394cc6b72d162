import { PrismaPg } from "@prisma/adapter-pg";
import pg from "pg";
import { errorMessage, SelvedgeError } from "@/lib/protocol/errors";
import { SERVER_NAME } from "./is-served";
import { createClient, type OpenDatabase } from "./open-database";

function configFor(url: string): pg.PoolConfig {
  return { connectionString: url, options: "-c timezone=UTC", connectionTimeoutMillis: 10_000 };
}

/** Connections apart from Prisma's. Work waits for one for as long as it takes. */
export function openPool(url: string): pg.Pool {
  const pool = new pg.Pool({ ...configFor(url), connectionTimeoutMillis: 0, max: 4 });
  // A connection that the server closes fails its next query, and is then replaced.
  pool.on("error", () => {}).on("connect", (client) => client.on("error", () => {}));
  return pool;
}

/** Prisma fetches a row's relations all at once, even in a transaction, and `pg` is ceasing to queue them. */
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

async function connect(url: string): Promise<pg.Client> {
  try {
    const client = new pg.Client(configFor(url)).on("error", () => {});
    await client.connect();
    return client;
  } catch (error) {
    throw new SelvedgeError(
      "unavailable",
      `Cannot use the database in SELVEDGE_DATABASE_URL: ${errorMessage(error)}`,
    );
  }
}

/** Connects on first use, and migrates nothing. */
export function openPostgres(url: string): OpenDatabase {
  const db = createClient(
    new OrderlyPrismaPg({ ...configFor(url), application_name: SERVER_NAME }),
  );
  return {
    db,
    async transact(work) {
      const client = await connect(url);
      try {
        await client.query("BEGIN");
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
  };
}

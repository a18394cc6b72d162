import { PrismaPg } from "@prisma/adapter-pg";
import pg from "pg";
import { errorMessage, isSelvedgeError, SelvedgeError } from "@/lib/protocol/errors";
import { migrate } from "./migrate";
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

export async function openPostgres(url: string, migrations: string): Promise<OpenDatabase> {
  const config = configFor(url);
  const client = new pg.Client(config);
  try {
    await client.connect();
    await migrate(
      {
        exec: (sql) => client.query(sql),
        query: <Row>(sql: string, parameters?: string[]) =>
          client.query<Row & object>(sql, parameters),
      },
      migrations,
    );
  } catch (error) {
    if (isSelvedgeError(error)) throw error;
    throw new SelvedgeError(
      "unavailable",
      `Cannot use the database in SELVEDGE_DATABASE_URL: ${errorMessage(error)}`,
    );
  } finally {
    await client.end();
  }
  const db = createClient(new PrismaPg(config));
  return { db, maintain: async () => {}, close: () => db.$disconnect() };
}

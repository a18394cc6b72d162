import { PrismaPg } from "@prisma/adapter-pg";
import pg from "pg";
import { errorMessage, isSelvedgeError, SelvedgeError } from "@/lib/protocol/errors";
import { migrate } from "./migrate";
import { createClient, type OpenDatabase } from "./open-database";

export async function openPostgres(url: string, migrations: string): Promise<OpenDatabase> {
  const config = {
    connectionString: url,
    options: "-c timezone=UTC",
    connectionTimeoutMillis: 10_000,
  };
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

import { createHash, randomUUID } from "node:crypto";
import { readdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import { SelvedgeError } from "@/lib/protocol/errors";

/** One connection, which a transaction needs. */
export interface SqlConnection {
  /** Runs any number of statements. */
  exec(sql: string): Promise<unknown>;
  query<Row>(sql: string, parameters?: string[]): Promise<{ rows: Row[] }>;
}

/** Prisma's own lock and table, so that its tools can read the history. */
const LOCK = "SELECT pg_advisory_xact_lock(72707369)";
const HISTORY_TABLE = `CREATE TABLE IF NOT EXISTS _prisma_migrations (
  id varchar(36) PRIMARY KEY,
  checksum varchar(64) NOT NULL,
  finished_at timestamptz,
  migration_name varchar(255) NOT NULL,
  logs text,
  rolled_back_at timestamptz,
  started_at timestamptz NOT NULL DEFAULT now(),
  applied_steps_count integer NOT NULL DEFAULT 0
)`;

async function applyMissing(connection: SqlConnection, folder: string): Promise<void> {
  const names = (await readdir(folder)).sort();
  const { rows } = await connection.query<{ name: string }>(
    "SELECT migration_name AS name FROM _prisma_migrations",
  );
  const applied = rows.map(({ name }) => name);
  const unknown = applied.find((name) => !names.includes(name));
  if (unknown) {
    throw new SelvedgeError(
      "conflict",
      `The database belongs to a newer Selvedge or to another app: it has the migration ${unknown}. Nothing was changed.`,
    );
  }
  for (const name of names.filter((candidate) => !applied.includes(candidate))) {
    const sql = await readFile(join(folder, name, "migration.sql"), "utf8");
    await connection.exec(sql);
    await connection.query(
      `INSERT INTO _prisma_migrations (id, checksum, migration_name, finished_at, applied_steps_count)
       VALUES ($1, $2, $3, now(), 1)`,
      [randomUUID(), createHash("sha256").update(sql).digest("hex"), name],
    );
  }
}

/** Applies all missing migrations, or none. Servers that start together take turns. */
export async function migrate(connection: SqlConnection, folder: string): Promise<void> {
  await connection.exec("BEGIN");
  try {
    await connection.exec(`${LOCK}; ${HISTORY_TABLE}`);
    await applyMissing(connection, folder);
    await connection.exec("COMMIT");
  } catch (error) {
    await connection.exec("ROLLBACK");
    throw error;
  }
}

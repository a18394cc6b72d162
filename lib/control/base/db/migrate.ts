import { createHash, randomUUID } from "node:crypto";
import { readdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import { SelvedgeError } from "@/lib/protocol/errors";
import type { Sql } from "./sql";

/** Prisma's own lock and table, so that its tools can read the history. */
export const MIGRATION_LOCK = "SELECT pg_advisory_xact_lock(72707369)";
export const HISTORY_TABLE = "_prisma_migrations";
const CREATE_HISTORY = `CREATE TABLE IF NOT EXISTS ${HISTORY_TABLE} (
  id varchar(36) PRIMARY KEY,
  checksum varchar(64) NOT NULL,
  finished_at timestamptz,
  migration_name varchar(255) NOT NULL,
  logs text,
  rolled_back_at timestamptz,
  started_at timestamptz NOT NULL DEFAULT now(),
  applied_steps_count integer NOT NULL DEFAULT 0
)`;

export interface Migration {
  name: string;
  script: string;
}

export async function readMigrations(folder: string): Promise<Migration[]> {
  return Promise.all(
    (await readdir(folder)).sort().map(async (name) => ({
      name,
      script: await readFile(join(folder, name, "migration.sql"), "utf8"),
    })),
  );
}

/** The names of the migrations that a database has. */
export async function readApplied(sql: Sql): Promise<string[]> {
  const history = await sql.query(`SELECT WHERE to_regclass('${HISTORY_TABLE}') IS NOT NULL`);
  if (history.rows.length === 0) return [];
  const { rows } = await sql.query<{ name: string }>(
    `SELECT migration_name AS name FROM ${HISTORY_TABLE}`,
  );
  return rows.map(({ name }) => name).sort();
}

export function findUnknown(applied: string[], migrations: Migration[]): string | undefined {
  return applied.find((name) => !migrations.some((known) => known.name === name));
}

/** The migrations that a database lacks. One that has any others is refused. */
export function findPending(applied: string[], migrations: Migration[]): Migration[] {
  const unknown = findUnknown(applied, migrations);
  if (!unknown) return migrations.filter(({ name }) => !applied.includes(name));
  throw new SelvedgeError(
    "conflict",
    `The database belongs to a newer Selvedge or to another app: it has the migration ${unknown}. Nothing was changed.`,
  );
}

/** Applies what is missing. Servers that start together take turns. */
export async function migrate(sql: Sql, migrations: Migration[]): Promise<void> {
  await sql.exec(`${MIGRATION_LOCK}; ${CREATE_HISTORY}`);
  for (const { name, script } of findPending(await readApplied(sql), migrations)) {
    await sql.exec(script);
    await sql.query(
      `INSERT INTO ${HISTORY_TABLE} (id, checksum, migration_name, finished_at, applied_steps_count)
       VALUES ($1, $2, $3, now(), 1)`,
      [randomUUID(), createHash("sha256").update(script).digest("hex"), name],
    );
  }
}

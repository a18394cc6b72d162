/** A database's tables and types, read from PostgreSQL's catalogue, so that a backup suits the schema of any version. */
import {
  findUnknown,
  HISTORY_TABLE,
  type Migration,
  readApplied,
} from "@/lib/control/base/db/migrate";
import type { Sql } from "@/lib/control/base/db/sql";
import { SelvedgeError } from "@/lib/protocol/errors";

export interface Column {
  name: string;
  type: string;
  isVariable: boolean;
  sequence: string | null;
}

interface Catalogue {
  applied: string[];
  tables: Map<string, Column[]>;
  enums: string[];
}

/** The oid of the schema in which migrations run. */
export const SCHEMA = "(SELECT oid FROM pg_namespace WHERE nspname = current_schema())";

function notOfExtension(oid: string): string {
  return `NOT EXISTS (SELECT FROM pg_depend WHERE objid = ${oid} AND deptype = 'e')`;
}

/** Selvedge's tables and types. Those that someone else keeps in the same schema are left out. */
export async function readCatalogue(sql: Sql, migrations: Migration[]): Promise<Catalogue> {
  const applied = await readApplied(sql);
  if (applied.length === 0) return { applied, tables: new Map(), enums: [] };
  if (!applied.includes(migrations[0]?.name ?? "")) {
    throw new SelvedgeError(
      "conflict",
      `The database belongs to another app: it has the migration ${applied[0]}. Nothing was changed.`,
    );
  }
  // A newer version's tables cannot be told from another app's, so all are taken.
  const isNewer = findUnknown(applied, migrations) !== undefined;
  const isOurs = (name: string) =>
    isNewer ||
    migrations.some(({ script }) =>
      ["TABLE", "TYPE", "RENAME TO"].some((word) => script.includes(`${word} "${name}"`)),
    );

  const columns = await sql.query<Column & { table: string }>(`
    SELECT relname::text AS table, attname::text AS name, format_type(atttypid, atttypmod) AS type,
      attlen < 0 AS "isVariable", pg_get_serial_sequence(c.oid::regclass::text, attname) AS sequence
    FROM pg_class c JOIN pg_attribute ON attrelid = c.oid
    WHERE relnamespace = ${SCHEMA} AND relkind = 'r' AND relname <> '${HISTORY_TABLE}'
      AND attnum > 0 AND NOT attisdropped AND ${notOfExtension("c.oid")}
    ORDER BY relname, attnum`);
  const tables = new Map<string, Column[]>();
  for (const { table, ...column } of columns.rows)
    if (isOurs(table)) tables.set(table, [...(tables.get(table) ?? []), column]);

  const enums = await sql.query<{ name: string }>(`
    SELECT typname::text AS name FROM pg_type t
    WHERE typnamespace = ${SCHEMA} AND typtype = 'e' AND ${notOfExtension("t.oid")}`);
  return { applied, tables, enums: enums.rows.map(({ name }) => name).filter(isOurs) };
}

import {
  HISTORY_TABLE,
  MIGRATION_LOCK,
  type Migration,
  migrate,
} from "@/lib/control/base/db/migrate";
import { identifier, type Sql } from "@/lib/control/base/db/sql";
import { newId } from "@/lib/control/base/ids";
import { SelvedgeError } from "@/lib/protocol/errors";
import { type Column, readCatalogue, SCHEMA } from "./catalogue";
import { type BackupVisitor, type Contents, readBackup } from "./read-backup";

async function dropSchema(sql: Sql, migrations: Migration[]): Promise<void> {
  const { tables, enums } = await readCatalogue(sql, migrations);
  // With no CASCADE, a view or a key of someone else's stops the restore, and is not lost.
  await sql.exec(`DROP TABLE IF EXISTS ${[HISTORY_TABLE, ...tables.keys()].map(identifier)}`);
  if (enums.length > 0) await sql.exec(`DROP TYPE ${enums.map(identifier)}`);
}

/** Drops the foreign keys, and returns the SQL that puts them back. Rows refer to each other in circles, and only a superuser may turn the checks off. */
async function dropForeignKeys(sql: Sql, tables: Map<string, Column[]>): Promise<string> {
  const { rows } = await sql.query<{ table: string; name: string; definition: string }>(`
    SELECT relname::text AS table, conname::text AS name, pg_get_constraintdef(k.oid) AS definition
    FROM pg_constraint k JOIN pg_class c ON c.oid = conrelid
    WHERE contype = 'f' AND relnamespace = ${SCHEMA}`);
  let undo = "";
  for (const { table, name, definition } of rows.filter((row) => tables.has(row.table))) {
    await sql.exec(`ALTER TABLE ${identifier(table)} DROP CONSTRAINT ${identifier(name)}`);
    undo += `ALTER TABLE ${identifier(table)} ADD CONSTRAINT ${identifier(name)} ${definition};`;
  }
  return undo;
}

function insertStatement(table: string, names: string[], columns: Column[] = []): string {
  const values = names.map((name, index) => {
    const type = columns.find((column) => column.name === name)?.type;
    if (type) return `(line->>${index})::${type}`;
    throw new SelvedgeError(
      "conflict",
      `The backup has the column ${table}.${name}, which no migration makes.`,
    );
  });
  return `INSERT INTO ${identifier(table)} (${names.map(identifier)})
    SELECT ${values} FROM jsonb_array_elements($1::text::jsonb) AS line`;
}

async function advanceSequences(sql: Sql, tables: Map<string, Column[]>): Promise<void> {
  for (const [table, columns] of tables) {
    for (const { name, sequence } of columns) {
      if (!sequence) continue;
      const statement = `SELECT setval($1::text, max(${identifier(name)})) FROM ${identifier(table)}`;
      await sql.query(statement, [sequence]);
    }
  }
}

/**
 * Replaces Selvedge's tables with a backup's. The rows go into the schema of the version that wrote
 * them, and are then migrated as any database is. Files go to `visitor`.
 */
export async function loadBackup(
  sql: Sql,
  { file, contents, migrations }: { file: string; contents: Contents; migrations: Migration[] },
  visitor: Omit<BackupVisitor, "rows">,
): Promise<void> {
  const { manifest } = contents;
  await sql.exec(MIGRATION_LOCK);
  await dropSchema(sql, migrations);
  await migrate(
    sql,
    migrations.filter(({ name }) => manifest.migrations.includes(name)),
  );
  const { tables } = await readCatalogue(sql, migrations);
  const restoreKeys = await dropForeignKeys(sql, tables);
  const loaded = await readBackup(file, {
    ...visitor,
    async rows(table, json) {
      const names = manifest.columns[table] ?? [];
      await sql.query(insertStatement(table, names, tables.get(table)), [json]);
    },
  });
  if (loaded.manifest.createdAt !== manifest.createdAt)
    throw new SelvedgeError("conflict", `${file} changed while it was being restored.`);
  await sql.exec(`ANALYZE ${[...tables.keys()].map(identifier)}; ${restoreKeys}`);
  await advanceSequences(sql, tables);
  await migrate(sql, migrations);
  // A new epoch drops every cache, since the change numbers after the backup's last will be given out again.
  await sql.query(`UPDATE "ChangeCounter" SET epoch = $1`, [newId("epoch")]);
}

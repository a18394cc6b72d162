import { identifier, type Sql } from "@/lib/control/base/db/sql";
import type { Column } from "./catalogue";

const BATCH = { rows: 5000, bytes: 4 * 1024 * 1024 };

/** A table's rows as JSON, in batches that are small however large its rows are. */
export async function* dumpRows(
  sql: Sql,
  table: string,
  columns: Column[],
): AsyncGenerator<string[]> {
  const asText = ({ name }: Column) => `${identifier(name)}::text`;
  const lengths = columns
    .filter(({ isVariable }) => isVariable)
    .map((column) => `coalesce(octet_length(${asText(column)}), 0)`);
  const widest = await sql.query<{ bytes: number | null }>(
    `SELECT max(${["1", ...lengths].join(" + ")}) AS bytes FROM ${identifier(table)}`,
  );
  const bytes = widest.rows[0]?.bytes;
  if (!bytes) return;
  const count = Math.min(BATCH.rows, Math.ceil(BATCH.bytes / bytes));

  await sql.exec(`DECLARE dump NO SCROLL CURSOR FOR
    SELECT to_json(ARRAY[${columns.map(asText).join()}])::text AS line FROM ${identifier(table)}`);
  for (;;) {
    const { rows } = await sql.query<{ line: string }>(`FETCH ${count} FROM dump`);
    if (rows.length === 0) break;
    yield rows.map(({ line }) => line);
  }
  await sql.exec("CLOSE dump");
}

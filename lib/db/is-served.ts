import type { Sql } from "./sql";

/** What a control plane's connections to PostgreSQL call themselves. */
export const SERVER_NAME = "selvedge";

/** Whether a control plane is connected. Its heartbeat keeps one connection open. */
export async function isServed(sql: Sql): Promise<boolean> {
  const { rows } = await sql.query(
    "SELECT FROM pg_stat_activity WHERE datname = current_database() AND application_name = $1",
    [SERVER_NAME],
  );
  return rows.length > 0;
}

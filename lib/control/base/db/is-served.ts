import { setTimeout as sleep } from "node:timers/promises";
import type { Sql } from "./sql";

/** What a control plane's connections to PostgreSQL call themselves. */
export const SERVER_NAME = "selvedge";
/** How the comment before each statement begins. The process id that its connection was told follows. */
export const TAG_START = "/* selvedge ";

/** Longer than two heartbeats. */
const WATCH_MS = 2500;
const POLL_MS = 100;

/** A pooler tells its clients a process id of its own making, so the id in a tag shows whether there is one. */
const ACTIVITY = `
  SELECT bool_or(is_named AND (is_direct OR coalesce(query_start > now(), true))) AS "isServed",
    bool_or(is_named OR (is_own AND is_tagged AND NOT is_direct)) AS "isInDoubt"
  FROM pg_stat_activity, LATERAL (
    SELECT pid = pg_backend_pid() AS is_own, application_name = $1 AS is_named,
      starts_with(query, $2) AS is_tagged, starts_with(query, $2 || pid || ' ') AS is_direct
  ) facts
  WHERE datname = current_database()`;

/**
 * Whether a control plane is connected. Its heartbeat keeps one connection open. Behind a pooler, a connection's
 * `application_name` may be that of an earlier client, so there this waits to see a heartbeat's statement.
 */
export async function isServed(sql: Sql): Promise<boolean> {
  for (const deadline = performance.now() + WATCH_MS; ; await sleep(POLL_MS)) {
    await sql.exec("SELECT pg_stat_clear_snapshot()");
    const { rows } = await sql.query<{ isServed: boolean | null; isInDoubt: boolean | null }>(
      ACTIVITY,
      [SERVER_NAME, TAG_START],
    );
    if (rows[0]?.isServed) return true;
    if (!rows[0]?.isInDoubt || performance.now() > deadline) return false;
  }
}

import { setTimeout as sleep } from "node:timers/promises";
import { findPending, readApplied } from "@/lib/control/base/db/migrate";
import type { Sql, Transact } from "@/lib/control/base/db/sql";
import { errorMessage } from "@/lib/protocol/errors";
import { plural } from "@/lib/protocol/text/counts";
import { nameDatabase, type Storage } from "../data/storage";
import { orElse, problem, type Verdict, warning } from "./finding";

const ANSWER_MS = 10_000;
const UNSYNCED = `SELECT name FROM pg_settings
  WHERE name IN ('fsync', 'synchronous_commit') AND setting = 'off' ORDER BY name`;

export const EMBEDDED = warning(
  "The embedded database runs one query at a time.",
  "Set SELVEDGE_DATABASE_URL to a PostgreSQL database, and restore a backup into it.",
);

async function inspect(sql: Sql, storage: Storage): Promise<Verdict[]> {
  const applied = await readApplied(sql);
  if (!storage.databaseUrl) return [EMBEDDED];
  const name = nameDatabase(storage);
  const pending = findPending(applied, storage.migrations);
  const faults = (await sql.query<{ name: string }>(UNSYNCED)).rows.map((setting) =>
    warning(
      `${name} has ${setting.name} off, so a crash can undo a purge that was reported as done.`,
      `Set ${setting.name} to on.`,
    ),
  );
  if (pending.length > 0) {
    const lacks = `${name} lacks ${plural(pending.length, "migration")} of this version.`;
    faults.push(warning(lacks, "Start the server, which applies them."));
  }
  return orElse(faults, `${name} answers, and syncs each commit.`);
}

/** It only reads. */
export async function checkDatabase(storage: Storage, transact: Transact): Promise<Verdict[]> {
  try {
    const inspecting = transact((sql) => inspect(sql, storage));
    const verdicts = await Promise.race([inspecting, sleep(ANSWER_MS, null, { ref: false })]);
    if (verdicts) return verdicts;
    throw new Error(`The database gave no answer in ${ANSWER_MS / 1000} s.`);
  } catch (error) {
    const fix = storage.databaseUrl
      ? `Check that ${nameDatabase(storage)} is running, and that SELVEDGE_DATABASE_URL names Selvedge's own database.`
      : "See the server's log, and the room on its disk.";
    return [problem(errorMessage(error), fix)];
  }
}

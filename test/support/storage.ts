import { readMigrations } from "@/lib/control/base/db/migrate";
import { readBackup } from "@/lib/host/backup/read-backup";
import { restore } from "@/lib/host/backup/restore";
import { MIGRATIONS } from "./control-plane";
import { scratchDatabase, scratchFolder } from "./scratch";

/** An empty data folder, with an empty database of the kind that this run tests. */
export async function newStorage() {
  const isPostgres = process.env.TEST_DATABASE === "postgres";
  return {
    dataFolder: scratchFolder(),
    databaseUrl: isPostgres ? await scratchDatabase() : undefined,
    migrations: await readMigrations(MIGRATIONS),
  };
}

export async function restoreInto(storage, file: string, confirm = async (_what: string) => {}) {
  return restore(storage, { file, contents: await readBackup(file) }, confirm);
}

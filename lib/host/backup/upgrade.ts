import { join } from "node:path";
import type { Logger } from "pino";
import { findPending, migrate, readApplied } from "@/lib/control/base/db/migrate";
import type { Transact } from "@/lib/control/base/db/sql";
import type { RootKey } from "@/lib/control/base/keys";
import { errorMessage, isSelvedgeError, SelvedgeError } from "@/lib/protocol/errors";
import { stampFolder } from "../data/data-version";
import { BACKUPS_FOLDER, nameDatabase, type Storage } from "../data/storage";

interface Upgrade {
  transact: Transact;
  key: RootKey;
  backsUp: boolean;
  log: Logger;
}

async function backUp(storage: Storage, { transact, key, log }: Upgrade, next: string) {
  const { saveBackup } = await import("./save-backup");
  const { streamBackup } = await import("./write-backup");
  // Named for the migration, so that a start which fails again and again leaves one file.
  const file = join(storage.dataFolder, BACKUPS_FOLDER, `before-${next}.tar.gz`);
  try {
    await saveBackup(streamBackup({ ...storage, transact, key }), file);
  } catch (error) {
    throw new SelvedgeError(
      "unavailable",
      `The data is from an older Selvedge, and was left as it is, because its backup failed (--no-upgrade-backup skips that). ${errorMessage(error)}`,
    );
  }
  log.warn({ file }, "The data is from an older Selvedge, and has been backed up before migrating");
}

/** Refuses a newer database, and backs up and migrates an older one. */
export async function upgrade(storage: Storage, options: Upgrade): Promise<void> {
  const { migrations } = storage;
  try {
    const applied = await options.transact(readApplied);
    const [next] = findPending(applied, migrations);
    if (next && applied.length > 0 && options.backsUp) await backUp(storage, options, next.name);
    if (next) await options.transact((sql) => migrate(sql, migrations));
  } catch (error) {
    if (isSelvedgeError(error)) throw error;
    throw new SelvedgeError(
      "unavailable",
      `Cannot migrate ${nameDatabase(storage)}, so nothing was changed: ${errorMessage(error)}`,
    );
  }
  stampFolder(storage);
}

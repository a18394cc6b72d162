import { existsSync, renameSync, rmSync } from "node:fs";
import { mkdir, readdir, rm } from "node:fs/promises";
import { join } from "node:path";
import { isServed } from "@/lib/control/base/db/is-served";
import type { Sql } from "@/lib/control/base/db/sql";
import { findRootKey, KEY_FILE, type RootKey, writeKeyFile } from "@/lib/control/base/keys";
import { writePrivateFile } from "@/lib/net/disk";
import { openFileStores } from "@/lib/net/file-store";
import { isDiskFull, SelvedgeError } from "@/lib/protocol/errors";
import { RESTORE_MARK, stampFolder } from "../data/data-version";
import {
  BACKUPS_FOLDER,
  DATABASE_FOLDER,
  nameDatabase,
  type Storage,
  unusedBackupName,
  withDatabase,
} from "../data/storage";
import { readCatalogue } from "./catalogue";
import { loadBackup } from "./load-backup";
import type { Contents } from "./read-backup";
import { saveBackup } from "./save-backup";
import { streamBackup } from "./write-backup";

/** The embedded database is built under this name, and takes the old one's place when it is whole. */
const DRAFT_FOLDER = "database.restoring";
/** Caches, which belong to the history that a restore undoes. */
const CACHES = /^images$|^disk-cache$|\.journal$/;

interface Backup {
  file: string;
  contents: Contents;
}

async function holdsDatabase(storage: Storage): Promise<boolean> {
  if (!storage.databaseUrl) return existsSync(join(storage.dataFolder, DATABASE_FOLDER));
  return withDatabase(storage, ({ transact }) =>
    transact(async (sql) => {
      const { applied } = await readCatalogue(sql, storage.migrations);
      if (!(await isServed(sql))) return applied.length > 0;
      throw new SelvedgeError(
        "conflict",
        `A Selvedge is using ${nameDatabase(storage)}. Stop every control plane first.`,
      );
    }),
  );
}

/** The key that is in use, which a restore must be able to replace even if its file is empty. */
function currentKey({ dataFolder }: Storage, secret?: string): RootKey | undefined {
  try {
    return findRootKey(dataFolder, secret);
  } catch {
    return undefined;
  }
}

/** Backs up what is about to be replaced. An embedded database too damaged for that gives nothing. */
async function backUpOld(storage: Storage, file: string): Promise<string | undefined> {
  const key = currentKey(storage, storage.secret) ?? { secret: "unknown", isInFile: false };
  try {
    await withDatabase(storage, ({ transact }) =>
      saveBackup(streamBackup({ ...storage, transact, key }), file),
    );
    return file;
  } catch (error) {
    if (storage.databaseUrl || isDiskFull(error)) throw error;
    return undefined;
  }
}

/** Loads the rows and the files, and returns the demo's files. If it fails, it takes back what it added. */
async function load(storage: Storage, backup: Backup, beforeCommit: () => void) {
  const { dataFolder, migrations } = storage;
  const stores = openFileStores(dataFolder);
  const draft = join(dataFolder, DRAFT_FOLDER);
  let added = [draft];
  const demo = new Map<string, string>();
  async function write(sql: Sql): Promise<void> {
    await loadBackup(
      sql,
      { ...backup, migrations },
      {
        async file(name, hash, content) {
          const path = stores[name].path(hash);
          if (!existsSync(path)) added.push(path);
          await stores[name].put(content);
        },
        demo: (name, text) => demo.set(name, text),
      },
    );
    if (!storage.databaseUrl) return;
    beforeCommit();
    // A commit that seems to fail may have succeeded, and then it needs its files.
    added = [];
  }
  await rm(draft, { recursive: true, force: true });
  try {
    await withDatabase(storage, ({ transact }) => transact(write), DRAFT_FOLDER);
    return demo;
  } catch (error) {
    for (const path of added) await rm(path, { recursive: true, force: true });
    throw error;
  }
}

/**
 * Replaces an installation's data with a backup that has been read through, and returns where the
 * old data is kept. `confirm` is called first if there is any. The caller holds the folder's lock.
 */
export async function restore(
  storage: Storage,
  backup: Backup,
  confirm: (what: string) => Promise<void>,
): Promise<string[]> {
  const { dataFolder, databaseUrl } = storage;
  const inFolder = (name: string) => join(dataFolder, name);
  const { key } = backup.contents.manifest;
  const hasDatabase = await holdsDatabase(storage);
  const changesKey = key && existsSync(inFolder(KEY_FILE)) && currentKey(storage)?.secret !== key;
  if (hasDatabase) await confirm(`everything in ${nameDatabase(storage)}`);
  else if (changesKey) await confirm(`the key in ${inFolder(KEY_FILE)}`);

  const aside = unusedBackupName(inFolder(BACKUPS_FOLDER), "before-restore");
  const saved = hasDatabase ? await backUpOld(storage, `${aside}.tar.gz`) : undefined;
  const mark = () => writePrivateFile(inFolder(RESTORE_MARK), "");
  const demo = await load(storage, backup, mark);

  const unsaved = [
    ...(hasDatabase && !saved ? [DATABASE_FOLDER] : []),
    ...(changesKey && (!saved || storage.secret) ? [KEY_FILE] : []),
  ];
  if (unsaved.length > 0) await mkdir(aside, { recursive: true, mode: 0o700 });
  mark();
  for (const name of unsaved) renameSync(inFolder(name), join(aside, name));
  if (!databaseUrl) {
    rmSync(inFolder(DATABASE_FOLDER), { recursive: true, force: true });
    renameSync(inFolder(DRAFT_FOLDER), inFolder(DATABASE_FOLDER));
  }
  if (key) writeKeyFile(dataFolder, key);
  for (const [name, text] of demo) writePrivateFile(inFolder(name), text);
  for (const name of await readdir(dataFolder))
    if (CACHES.test(name)) await rm(inFolder(name), { recursive: true, force: true });
  stampFolder(storage);
  rmSync(inFolder(RESTORE_MARK));
  return [...(saved ? [saved] : []), ...(unsaved.length > 0 ? [aside] : [])];
}

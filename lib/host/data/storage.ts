import { existsSync, statSync } from "node:fs";
import { join } from "node:path";
import { type Migration, readMigrations } from "@/lib/control/base/db/migrate";
import type { OpenDatabase } from "@/lib/control/base/db/open-database";
import { KEY_FILE } from "@/lib/control/base/keys";
import { SelvedgeError } from "@/lib/protocol/errors";
import { packageRoot } from "../package-root";

export const DATABASE_FOLDER = "database";
/** Where the backups go that Selvedge makes by itself. */
export const BACKUPS_FOLDER = "backups";

/** Where an installation keeps its data, and what this version knows of databases. */
export interface Storage {
  dataFolder: string;
  databaseUrl?: string;
  secret?: string;
  migrations: Migration[];
}

export async function describeStorage(place: Omit<Storage, "migrations">): Promise<Storage> {
  const { dataFolder, databaseUrl, secret } = place;
  const migrations = await readMigrations(join(packageRoot, "prisma/migrations"));
  return { dataFolder, databaseUrl, secret, migrations };
}

const EMPTY_ARCHIVE = join(packageRoot, "dist/empty-database.tgz");

/** The build packs a database that has every migration, which spares a first start from running them. */
function migratedArchive(migrations: Migration[]): string {
  const archive = join(packageRoot, `dist/database-${migrations.at(-1)?.name}.tgz`);
  return existsSync(archive) ? archive : EMPTY_ARCHIVE;
}

/** Opens the database without migrating it. A new embedded one is unpacked from `emptyArchive`. The caller holds the folder's lock. */
export async function openDatabase(
  { databaseUrl, dataFolder, migrations }: Storage,
  name = DATABASE_FOLDER,
  emptyArchive = migratedArchive(migrations),
): Promise<OpenDatabase> {
  return databaseUrl
    ? (await import("@/lib/control/base/db/open-postgres")).openPostgres(databaseUrl)
    : (await import("@/lib/control/base/db/open-pglite")).openPglite(join(dataFolder, name), {
        emptyArchive,
      });
}

/** Opens the database for `work` alone. A new one has no tables, since a restore begins at its backup's version. */
export async function withDatabase<Value>(
  storage: Storage,
  work: (database: OpenDatabase) => Promise<Value>,
  name = DATABASE_FOLDER,
): Promise<Value> {
  const database = await openDatabase(storage, name, EMPTY_ARCHIVE);
  try {
    return await work(database);
  } finally {
    await database.close();
  }
}

/** The database as a message names it, with no password. */
export function nameDatabase({ databaseUrl, dataFolder }: Storage): string {
  if (!databaseUrl) return `the embedded database in ${dataFolder}`;
  const url = URL.canParse(databaseUrl) ? new URL(databaseUrl) : undefined;
  return url ? `PostgreSQL at ${url.host}${url.pathname}` : "PostgreSQL";
}

/** Refuses root in a folder that another user owns. Under `sudo` a command would leave files that the server's own user cannot write. */
export function requireOwner({ dataFolder }: Storage): void {
  if (process.getuid?.() !== 0) return;
  for (const name of [DATABASE_FOLDER, KEY_FILE]) {
    const owner = statSync(join(dataFolder, name), { throwIfNoEntry: false })?.uid;
    if (owner) {
      throw new SelvedgeError(
        "forbidden",
        `Run this as the user who owns ${dataFolder} (uid ${owner}), and not as root.`,
      );
    }
  }
}

/** `<folder>/<prefix>-<time in UTC>`, with a number after it if a folder or a `.tar.gz` has that name. */
export function unusedBackupName(folder: string, prefix: string): string {
  const timed = join(folder, `${prefix}-${new Date().toISOString().replace(/\.\d+|:/g, "")}`);
  let name = timed;
  for (let number = 2; existsSync(name) || existsSync(`${name}.tar.gz`); number++)
    name = `${timed}-${number}`;
  return name;
}

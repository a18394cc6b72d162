/** The version stamp of a data folder, so that it can be refused before anything in it is opened. */

import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { z } from "zod";
import { writePrivateFile } from "@/lib/net/disk";
import { SelvedgeError } from "@/lib/protocol/errors";
import { version } from "@/package.json";
import type { Storage } from "./storage";

/** Raise it when this version could not use the folder: for a new layout, or a new major PostgreSQL in PGlite. */
const LAYOUT = 1;
export const VERSION_FILE = "version.json";
/** A file that exists while a restore swaps the database and the key, which cannot be done in one step. */
export const RESTORE_MARK = "restore.unfinished";

const stampSchema = z.object({
  layout: z.int(),
  version: z.string(),
  /** The embedded database's last migration. PostgreSQL can change without the folder, so its own history is read. */
  migration: z.string().optional(),
});

function readStamp(folder: string) {
  try {
    return stampSchema.parse(JSON.parse(readFileSync(join(folder, VERSION_FILE), "utf8")));
  } catch {
    return undefined;
  }
}

export function requireUsableFolder({ dataFolder, databaseUrl, migrations }: Storage): void {
  const { layout = LAYOUT, migration, version: writer } = readStamp(dataFolder) ?? {};
  const isAhead = !databaseUrl && migration && !migrations.some(({ name }) => name === migration);
  if (layout > LAYOUT || isAhead) {
    throw new SelvedgeError(
      "conflict",
      `The data folder ${dataFolder} belongs to a newer Selvedge (${writer}; this is ${version}). Nothing was changed. Upgrade, or restore a backup that this version made.`,
    );
  }
  if (existsSync(join(dataFolder, RESTORE_MARK))) {
    throw new SelvedgeError(
      "conflict",
      `A restore into ${dataFolder} was interrupted. Run \`selvedge restore\` again.`,
    );
  }
}

/** Call it once the database has all of the migrations. */
export function stampFolder({ dataFolder, databaseUrl, migrations }: Storage): void {
  const old = readStamp(dataFolder);
  const migration = databaseUrl ? old?.migration : migrations.at(-1)?.name;
  if (old?.layout === LAYOUT && old.version === version && old.migration === migration) return;
  const stamp = JSON.stringify({ layout: LAYOUT, version, migration });
  writePrivateFile(join(dataFolder, VERSION_FILE), `${stamp}\n`);
}

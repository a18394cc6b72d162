import { existsSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import type { Invocation } from "@/lib/cli/invocation";
import { CliError, invalidArguments, type Success } from "@/lib/cli/outcome";
import { table } from "@/lib/cli/output";
import { findPending, findUnknown, readApplied } from "@/lib/control/base/db/migrate";
import { findRootKey, KEY_FILE } from "@/lib/control/base/keys";
import { plural } from "@/lib/protocol/text/counts";
import { keyCheck, type Manifest } from "../backup/format";
import { noteBackup } from "../backup/last-backup";
import { requestBackup } from "../backup/live-backup";
import { type Contents, newerBackup, readBackup } from "../backup/read-backup";
import { restore } from "../backup/restore";
import { draftOf, saveBackup } from "../backup/save-backup";
import { streamBackup } from "../backup/write-backup";
import { lockDataFolder, reachHolder } from "../data/data-folder";
import { requireUsableFolder } from "../data/data-version";
import {
  DATABASE_FOLDER,
  describeStorage,
  nameDatabase,
  requireOwner,
  type Storage,
  unusedBackupName,
  withDatabase,
} from "../data/storage";
import { readStorageSettings } from "../settings";

type Save = (backup: AsyncIterable<Uint8Array>) => Promise<Contents>;

/** What both commands say of a backup. */
function describeContents({ manifest, rows, files, warnings }: Contents) {
  const { createdAt, version, key } = manifest;
  const [teams, projects] = [rows.Team ?? 0, rows.Project ?? 0];
  const allRows = Object.values(rows).reduce((sum, count) => sum + count, 0);
  const holds = Object.entries({ team: teams, project: projects, row: allRows, file: files });
  return {
    data: { createdAt, version, teams, projects, rows: allRows, files, hasKey: !!key, warnings },
    lines: [
      ...table([
        ["Made", `${createdAt}, by Selvedge ${version}`],
        ["Holds", holds.map(([noun, count]) => plural(count, noun)).join(", ")],
        ["Key", key ? "Included, so keep the file private" : "Left out: keep SELVEDGE_SECRET too"],
      ]),
      ...warnings.map((warning) => `  Warning: ${warning}`),
    ],
  };
}

async function backUpStopped(storage: Storage, save: Save) {
  const { dataFolder, databaseUrl, migrations } = storage;
  requireUsableFolder(storage);
  if (!databaseUrl && !existsSync(join(dataFolder, DATABASE_FOLDER))) {
    throw new CliError(
      "not_found",
      `${dataFolder} holds no database. Name the server's folder with --data, and set SELVEDGE_DATABASE_URL if it uses PostgreSQL.`,
    );
  }
  const key = findRootKey(dataFolder, storage.secret);
  if (!key) {
    throw new CliError(
      "not_found",
      `${dataFolder} has no ${KEY_FILE}. Set SELVEDGE_SECRET as the server has it.`,
    );
  }
  requireOwner(storage);
  const lock = await lockDataFolder(dataFolder);
  const contents = await withDatabase(storage, async ({ transact }) => {
    findPending(await transact(readApplied), migrations);
    return save(streamBackup({ ...storage, transact, key }));
  }).finally(lock.release);
  return { contents, database: nameDatabase(storage) };
}

async function backUp(storage: Storage, save: Save) {
  const holder = await reachHolder(storage.dataFolder);
  if (!holder) return backUpStopped(storage, save);
  try {
    const { backup, database } = await requestBackup(storage.dataFolder, holder);
    return { contents: await save(backup), database };
  } finally {
    holder.destroy();
  }
}

function chooseFile(invocation: Invocation): string {
  const given = invocation.operand(0) || ".";
  if (given === "-") throw invalidArguments("A backup goes to a file, and not to stdout.");
  const path = invocation.path(given);
  const isFolder = given.endsWith("/") || (existsSync(path) && statSync(path).isDirectory());
  return isFolder ? `${unusedBackupName(path, "selvedge")}.tar.gz` : path;
}

export async function runBackup(invocation: Invocation): Promise<Success> {
  const storage = await describeStorage(readStorageSettings(invocation));
  const file = chooseFile(invocation);
  if (!existsSync(storage.dataFolder)) {
    throw new CliError("not_found", `There is no data folder ${storage.dataFolder}.`, {
      next: [invocation.retry(["--data <folder>"], "Name the server's data folder")],
    });
  }
  if (existsSync(file) && !statSync(file).isFile())
    throw invalidArguments(`${file} is not a file.`);
  await invocation.confirmOverwrite(file);
  for (const signal of ["SIGINT", "SIGTERM"]) {
    process.once(signal, () => {
      rmSync(draftOf(file), { force: true });
      process.kill(process.pid, signal);
    });
  }
  const { contents, database } = await backUp(storage, (backup) => saveBackup(backup, file));
  const { data, lines } = describeContents(contents);
  noteBackup(storage.dataFolder, { file, createdAt: data.createdAt, warnings: data.warnings });
  return {
    message: `Backed up ${database} to ${file}.`,
    data: { file, bytes: statSync(file).size, ...data },
    lines,
  };
}

function requireKey(invocation: Invocation, manifest: Manifest, { secret }: Storage): void {
  const inUse = secret ?? manifest.key;
  if (invocation.flag("withoutKey") || (inUse && keyCheck(inUse) === manifest.keyCheck)) return;
  const remedy = manifest.key
    ? "The backup has a key of its own, which SELVEDGE_SECRET would hide. Unset it."
    : `The backup was made under ${secret ? "another" : "a"} SELVEDGE_SECRET. Set that to what it was.`;
  const when = "If the secret is lost, restore all but variables and the Marketplace's secrets";
  throw new CliError("wrong_key", remedy, {
    next: manifest.key ? [] : [invocation.retry(["--without-key"], when)],
  });
}

export async function runRestore(invocation: Invocation): Promise<Success> {
  const file = invocation.path(await invocation.needOperand("<file>", "Which backup file?"));
  const storage = await describeStorage(readStorageSettings(invocation));
  const contents = await readBackup(file);
  const unknown = findUnknown(contents.manifest.migrations, storage.migrations);
  if (unknown) throw newerBackup(file, `the migration ${unknown}`);
  requireKey(invocation, contents.manifest, storage);
  const { data, lines } = describeContents(contents);
  if (invocation.flag("dryRun"))
    return { message: `${file} is whole, and this version can restore it.`, data, lines };

  requireOwner(storage);
  const lock = await lockDataFolder(storage.dataFolder);
  const confirm = (what: string) =>
    invocation.confirm(`This replaces ${what}, after saving a copy.`, lines);
  const replaced = await restore(storage, { file, contents }, confirm).finally(lock.release);
  return {
    message: `Restored ${file} into ${nameDatabase(storage)}. Every cache starts empty.`,
    data: { ...data, replaced },
    lines: [...lines, ...replaced.map((path) => `  What it replaced is in ${path}`)],
  };
}

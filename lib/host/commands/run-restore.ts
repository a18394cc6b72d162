import type { Invocation } from "@/lib/cli/invocation";
import { CliError, type Success } from "@/lib/cli/outcome";
import { findUnknown } from "@/lib/control/base/db/migrate";
import { keyCheck, type Manifest } from "@/lib/host/backup/format";
import { newerBackup, readBackup } from "@/lib/host/backup/read-backup";
import { restore } from "../backup/restore";
import { lockDataFolder } from "../data/data-folder";
import { describeStorage, nameDatabase, requireOwner, type Storage } from "../data/storage";
import { readStorageSettings } from "../settings";
import { describeContents } from "./run-backup";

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

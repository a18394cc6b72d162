/** The checks that need only the data folder. */
import { statSync } from "node:fs";
import { quote } from "@/lib/cli/command-line";
import { DATABASE_RESERVE_BYTES, freeBytes } from "@/lib/net/disk";
import { formatCount } from "@/lib/protocol/text/counts";
import { formatSeconds } from "@/lib/protocol/text/units";
import { readLastBackup } from "../backup/last-backup";
import { ok, orElse, problem, skipped, type Verdict, warning } from "./finding";

const MB = 1024 * 1024;
const ENOUGH_BYTES = 1024 * MB;
/** A daily backup may be late, but not missed twice. */
const BACKUP_AGE_SECONDS = 2 * 86_400;

export function checkDisk(folder: string, free = freeBytes(folder)): Verdict {
  if (!Number.isFinite(free)) return skipped("The file system does not say how much room it has.");
  const room = `The disk that holds ${folder} has ${formatCount(Math.floor(free / MB))} MB free.`;
  if (free >= ENOUGH_BYTES) return ok(room);
  const fix = "Free some space, such as old files in backups/, or lower --disk-cache-size.";
  return free < DATABASE_RESERVE_BYTES
    ? problem(`${room} Uploads are refused, and purges soon will be.`, fix)
    : warning(room, fix);
}

function deviceOf(path: string): number | undefined {
  try {
    return statSync(path).dev;
  } catch {
    return undefined;
  }
}

/** In a cluster, the backups may be taken of another control plane. */
export function checkBackups(folder: string, isCluster: boolean, nowMs = Date.now()): Verdict[] {
  const command = `selvedge backup FOLDER --data ${quote(folder)}`;
  const missing = (message: string) =>
    isCluster
      ? warning(message, `Unless another control plane is backed up, run daily: ${command}`)
      : problem(message, `Run daily: ${command}`);
  const last = readLastBackup(folder);
  if (!last) return [missing("No backup has been recorded.")];
  const ageSeconds = Math.floor((nowMs - Date.parse(last.createdAt)) / 1000);
  const age = `The last backup was made ${formatSeconds(ageSeconds)} ago, in ${last.file}.`;
  const faults = last.warnings.map((said) =>
    problem(`The last backup is incomplete. ${said}`, `Remove the cause, and run: ${command}`),
  );
  if (ageSeconds > BACKUP_AGE_SECONDS) faults.push(missing(age));
  // A file that has gone is taken to have been moved somewhere safe.
  if (deviceOf(last.file) === deviceOf(folder))
    faults.push(warning(`${age} That is the data's own disk.`, "Keep backups on another disk."));
  return orElse(faults, age);
}

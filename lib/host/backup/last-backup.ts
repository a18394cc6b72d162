/** A note in the data folder of the last backup that `selvedge backup` saved and read back. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { z } from "zod";
import { writePrivateFile } from "@/lib/net/disk";

const NOTE_FILE = "last-backup.json";

const noteSchema = z.object({
  file: z.string(),
  createdAt: z.iso.datetime(),
  warnings: z.array(z.string()),
});

export type LastBackup = z.infer<typeof noteSchema>;

/** A backup of a server whose disk is full is still a backup, so this never fails. */
export function noteBackup(dataFolder: string, backup: LastBackup): void {
  try {
    // Root may have made the backup, and the folder's owner must be able to read of it.
    writePrivateFile(join(dataFolder, NOTE_FILE), `${JSON.stringify(backup)}\n`, 0o644);
  } catch {}
}

export function readLastBackup(dataFolder: string): LastBackup | undefined {
  try {
    return noteSchema.parse(JSON.parse(readFileSync(join(dataFolder, NOTE_FILE), "utf8")));
  } catch {
    return undefined;
  }
}

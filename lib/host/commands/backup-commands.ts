import type { CommandSpec } from "@/lib/cli/invocation";

const DATA_OPTION: [string, string] = [
  "--data <folder>",
  "the server's data folder (default: .selvedge)",
];

export const backupCommand: CommandSpec = {
  path: "backup",
  summary:
    "On the server's machine, save its database, key and files, whether or not it is running",
  operands: ["[file]"],
  options: [DATA_OPTION],
  examples: ["backup", "backup /mnt/backups/monday.tar.gz --data /var/lib/selvedge"],
  run: async (invocation) => (await import("./run-backup")).runBackup(invocation),
};

export const restoreCommand: CommandSpec = {
  path: "restore",
  summary: "Put a backup into a stopped server's data folder and database, of either kind",
  operands: ["[file]"],
  options: [
    DATA_OPTION,
    ["--dry-run", "check that the backup is whole and can be restored, and change nothing"],
    ["--without-key", "go on without the backup's SELVEDGE_SECRET, and lose what it encrypted"],
  ],
  examples: ["restore monday.tar.gz", "restore monday.tar.gz --dry-run"],
  run: async (invocation) => (await import("./run-restore")).runRestore(invocation),
};

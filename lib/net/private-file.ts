import { renameSync, rmSync, writeFileSync } from "node:fs";

/** Replaces a file whole or not at all. Only its owner may read it. */
export function writePrivateFile(file: string, text: string): void {
  const draft = `${file}.new`;
  try {
    writeFileSync(draft, text, { mode: 0o600, flush: true });
    renameSync(draft, file);
  } finally {
    rmSync(draft, { force: true });
  }
}

import { readdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { readBackup } from "@/lib/host/backup/read-backup";

/** Stored data from each release, oldest first. `npm run fixture` adds one. */
export const FIXTURES = readdirSync("test/fixtures", { withFileTypes: true })
  .filter((entry) => entry.isDirectory())
  .map(({ name }) => ({
    name,
    file: resolve("test/fixtures", name, "backup.tar.gz"),
    ...JSON.parse(readFileSync(join("test/fixtures", name, "expected.json"), "utf8")),
  }))
  .sort((a, b) => a.madeAtMs - b.madeAtMs);

/** A backup's rows by table, with each column as text, and its files as `store/hash`. */
export async function readTables(file: string) {
  const { manifest, warnings } = await readBackup(file);
  const tables = Object.fromEntries(Object.keys(manifest.columns).map((name) => [name, []]));
  const files = [];
  await readBackup(file, {
    async rows(table, json) {
      const names = manifest.columns[table];
      for (const row of JSON.parse(json))
        tables[table].push(Object.fromEntries(names.map((name, index) => [name, row[index]])));
    },
    async file(store, hash, content) {
      for await (const _ of content);
      files.push(`${store}/${hash}`);
    },
    demo() {},
  });
  return { tables, files: files.sort(), warnings };
}

import { createReadStream, existsSync } from "node:fs";
import { readdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import type { Migration } from "@/lib/control/base/db/migrate";
import { identifier, type Sql, type Transact } from "@/lib/control/base/db/sql";
import { deriveKeys, type RootKey } from "@/lib/control/base/keys";
import { USED_FILES } from "@/lib/control/cdn/deployments/sweep-files";
import { type FileStore, isHash, openFileStores } from "@/lib/net/file-store";
import { unseal } from "@/lib/net/sealing";
import { SelvedgeError } from "@/lib/protocol/errors";
import { version } from "@/package.json";
import { readParts } from "../cluster/shared-files";
import { type Column, readCatalogue } from "./catalogue";
import {
  DEMO_FILES,
  END,
  FORMAT,
  keyCheck,
  MANIFEST,
  type Manifest,
  STORE_FOLDERS,
  STORE_NAMES,
  type Totals,
} from "./format";
import { TarWriter } from "./tar-writer";

/** Tables that a backup leaves out. The first two describe running processes. The others hold a cluster's files, which are saved as files. */
const SKIPPED_TABLES = ["ClusterNode", "JobTurn", "StoredFile", "FilePart"];

const SNAPSHOT = `SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY;
  SET LOCAL datestyle = 'ISO'; SET LOCAL bytea_output = 'hex'`;

export interface BackupSource {
  transact: Transact;
  migrations: Migration[];
  dataFolder: string;
  key: RootKey;
}

const BATCH = { rows: 5000, bytes: 4 * 1024 * 1024 };

/** A table's rows as JSON, in batches that are small however large its rows are. */
async function* dumpRows(sql: Sql, table: string, columns: Column[]): AsyncGenerator<string[]> {
  const asText = ({ name }: Column) => `${identifier(name)}::text`;
  const lengths = columns
    .filter(({ isVariable }) => isVariable)
    .map((column) => `coalesce(octet_length(${asText(column)}), 0)`);
  const widest = await sql.query<{ bytes: number | null }>(
    `SELECT max(${["1", ...lengths].join(" + ")}) AS bytes FROM ${identifier(table)}`,
  );
  const bytes = widest.rows[0]?.bytes;
  if (!bytes) return;
  const count = Math.min(BATCH.rows, Math.ceil(BATCH.bytes / bytes));

  await sql.exec(`DECLARE dump NO SCROLL CURSOR FOR
    SELECT to_json(ARRAY[${columns.map(asText).join()}])::text AS line FROM ${identifier(table)}`);
  for (;;) {
    const { rows } = await sql.query<{ line: string }>(`FETCH ${count} FROM dump`);
    if (rows.length === 0) break;
    yield rows.map(({ line }) => line);
  }
  await sql.exec("CLOSE dump");
}

async function findWrongKey(sql: Sql, key: RootKey): Promise<string[]> {
  const { rows } = await sql.query<{ sealed: string }>(
    `SELECT "sealedValue" AS sealed FROM "Variable" ORDER BY "updatedAt" DESC LIMIT 1`,
  );
  if (!rows[0] || unseal(deriveKeys(key).sealingKey, rows[0].sealed) !== undefined) return [];
  return [
    "The key does not open the stored variables. Back up with the server's own --data and SELVEDGE_SECRET.",
  ];
}

/** Adds the files that a cluster keeps in PostgreSQL and this folder lacks, and returns their hashes. */
async function addSharedFiles(
  tar: TarWriter,
  sql: Sql,
  name: keyof typeof STORE_FOLDERS,
  here: Set<string>,
): Promise<string[]> {
  const { rows } = await sql.query<{ hash: string; size: number }>(
    `SELECT hash, coalesce(sum(octet_length(content)), 0)::float8 AS size
     FROM "StoredFile" LEFT JOIN "FilePart" USING (store, hash) WHERE store = $1 GROUP BY hash`,
    [name],
  );
  const absent = rows.filter(({ hash }) => !here.has(hash));
  for (const { hash, size } of absent)
    await tar.add(`${STORE_FOLDERS[name]}/${hash}`, size, readParts(sql, name, hash));
  return absent.map(({ hash }) => hash);
}

async function listFiles({ folder }: FileStore): Promise<Set<string>> {
  return new Set(existsSync(folder) ? (await readdir(folder)).filter(isHash) : []);
}

/** Adds all that must be read in one snapshot, and returns the files that are left to add. */
async function addDatabase(
  tar: TarWriter,
  sql: Sql,
  { migrations, dataFolder, key }: BackupSource,
  totals: Totals,
) {
  await sql.exec(SNAPSHOT);
  const { applied, tables } = await readCatalogue(sql, migrations);
  if (applied.length === 0)
    throw new SelvedgeError("not_found", "The database is empty, so there is nothing to back up.");
  const saved = [...tables].filter(([table]) => !SKIPPED_TABLES.includes(table));
  const manifest: Manifest = {
    format: FORMAT,
    version,
    createdAt: new Date().toISOString(),
    migrations: applied,
    key: key.isInFile ? key.secret : undefined,
    keyCheck: keyCheck(key.secret),
    columns: Object.fromEntries(saved.map(([table, all]) => [table, all.map(({ name }) => name)])),
  };
  await tar.addText(MANIFEST, JSON.stringify(manifest));

  for (const [table, columns] of saved) {
    let count = 0;
    for await (const lines of dumpRows(sql, table, columns)) {
      await tar.addText(`tables/${table}/${count}.json`, `[${lines.join(",\n")}]\n`);
      count += lines.length;
    }
    totals.rows[table] = count;
  }
  totals.warnings.push(...(await findWrongKey(sql, key)));

  // A file is written before the row that names it commits, so these lists cover the snapshot.
  const stores = openFileStores(dataFolder);
  const missing = new Set((await sql.query<{ hash: string }>(USED_FILES)).rows.map((r) => r.hash));
  const left: { entry: string; store: FileStore; hash: string }[] = [];
  for (const name of STORE_NAMES) {
    const here = await listFiles(stores[name]);
    const shared = tables.has("StoredFile") ? await addSharedFiles(tar, sql, name, here) : [];
    totals.files += shared.length;
    if (name === "files") for (const hash of [...here, ...shared]) missing.delete(hash);
    for (const hash of here)
      left.push({ entry: `${STORE_FOLDERS[name]}/${hash}`, store: stores[name], hash });
  }
  if (missing.size > 0)
    totals.warnings.push(`Uploaded files missing from ${stores.files.folder}: ${missing.size}.`);
  return left;
}

async function write(tar: TarWriter, source: BackupSource): Promise<void> {
  const totals: Totals = { entries: 0, rows: {}, files: 0, warnings: [] };
  // The embedded database does nothing else during a transaction, so the files come after it.
  const files = await source.transact((sql) => addDatabase(tar, sql, source, totals));
  for (const { entry, store, hash } of files) {
    const size = await store.size(hash);
    if (size === undefined) continue;
    await tar.add(entry, size, createReadStream(store.path(hash)));
    totals.files++;
  }
  for (const name of Object.values(DEMO_FILES)) {
    const file = join(source.dataFolder, name);
    if (existsSync(file)) await tar.addText(name, await readFile(file));
  }
  await tar.addText(END, JSON.stringify({ ...totals, entries: tar.entries - 1 }));
  await tar.end();
}

/** A backup as of one moment, not yet compressed. No sweep of the stores may begin while it is read. */
export async function* streamBackup(source: BackupSource): AsyncGenerator<Uint8Array> {
  const { readable, writable } = new TransformStream<Uint8Array, Uint8Array>();
  const output = writable.getWriter();
  const writing = write(new TarWriter(output), source).catch((error) => output.abort(error));
  try {
    yield* readable;
  } finally {
    await writing;
  }
}

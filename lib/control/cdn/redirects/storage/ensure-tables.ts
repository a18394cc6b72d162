import type { Transaction } from "@/lib/control/base/db/client";
import type { FileStore } from "@/lib/net/file-store";
import { buildTable } from "@/lib/protocol/redirects/build-table";
import { addLayer } from "./layers";
import { scanRows } from "./read-rows";
import type { Version } from "./versions";

/** Whether all the tables are there. Each counts as just written, so no sweep takes it before the commit. */
export async function claimTables(store: FileStore, hashes: string[]): Promise<boolean> {
  return (await Promise.all(hashes.map((hash) => store.claim(hash)))).every(Boolean);
}

/** The version with its tables on disk, rebuilt from its rows if they were swept or lost. */
export async function ensureTables(
  tx: Transaction,
  store: FileStore,
  version: Version,
): Promise<Version> {
  if (await claimTables(store, version.tables)) return version;
  async function* rows() {
    for await (const batch of scanRows(tx, { version })) yield* batch;
  }
  const tables = await addLayer(store, await buildTable(rows()), []);
  return tx.redirectVersion.update({ where: { id: version.id }, data: { tables } });
}

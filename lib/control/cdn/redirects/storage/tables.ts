import { createReadStream } from "node:fs";
import { readFile } from "node:fs/promises";
import { buffer } from "node:stream/consumers";
import type { Transaction } from "@/lib/control/base/db/client";
import type { FileStore } from "@/lib/net/file-store";
import { buildTable, mergeTables } from "@/lib/protocol/redirects/build-table";
import { entryCount, HEADER } from "@/lib/protocol/redirects/table";
import { scanRows } from "./read-rows";
import type { Version } from "./versions";

/** Each layer is this many times the one above it, so a million rows lie in at most six. */
export const LAYER_RATIO = 8;
/** A table this small is not worth a layer of its own below another. */
const SMALL_ENTRIES = 64;

export function readTables(store: FileStore, hashes: string[]): Promise<Uint8Array[]> {
  return Promise.all(hashes.map((hash) => readFile(store.path(hash))));
}

async function storedEntryCount(store: FileStore, hash: string): Promise<number> {
  return entryCount(await buffer(createReadStream(store.path(hash), { end: HEADER.bytes })));
}

/** Stores `delta` on top of the tables `below`, and returns the new list. Large tables stay as they are. */
export async function addLayer(
  store: FileStore,
  delta: Uint8Array,
  below: string[],
): Promise<string[]> {
  let size = entryCount(delta);
  if (size === 0) return below;
  let merged = 0;
  for (const hash of below) {
    const next = await storedEntryCount(store, hash);
    if (next > Math.max(size * LAYER_RATIO, SMALL_ENTRIES)) break;
    size += next;
    merged++;
  }
  const kept = below.slice(merged);
  const top = merged
    ? mergeTables([delta, ...(await readTables(store, below.slice(0, merged)))], kept.length > 0)
    : delta;
  return entryCount(top) === 0 ? kept : [await store.put([top]), ...kept];
}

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

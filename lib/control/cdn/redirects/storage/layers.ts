import { createReadStream } from "node:fs";
import { readFile } from "node:fs/promises";
import { buffer } from "node:stream/consumers";
import type { FileStore } from "@/lib/net/file-store";
import { mergeTables } from "@/lib/protocol/redirects/build-table";
import { entryCount, HEADER } from "@/lib/protocol/redirects/table";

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

import type { Redirect } from "./redirect";

/*
 * A table is an open-addressed hash table that is probed where it lies, so loading one is a single
 * read and a million redirects give the garbage collector one object. Numbers are little-endian.
 *
 *   header   five u32: format, hash seed, slot count, entry count, kinds of key present
 *   slots    u32 hash, u32 offset of the record plus one (zero is an empty slot)
 *   records  u8 status - 300 (zero is a tombstone), u8 flags, u16 length, then that much UTF-8:
 *            key, source (empty if it equals the key) and destination, on three lines
 */
export const FORMAT = 0x31_54_52_53;
export const HEADER = { format: 0, seed: 4, slots: 8, entries: 12, kinds: 16, bytes: 20 } as const;
export const SLOT_BYTES = 8;
export const RECORD_HEAD_BYTES = 4;
export const FLAG = { caseSensitive: 1, preserveQueryParams: 2, query: 4, replaced: 8 } as const;

/** A redirect under its key. Null is a tombstone, which hides that key in every older table. */
export interface Entry {
  key: string;
  redirect: Redirect | null;
}

/** The bit by which a table says that it holds keys of this kind, so that others need no probe. */
export function kindBit(withHost: boolean, caseSensitive: boolean): number {
  return 1 << ((withHost ? 2 : 0) + (caseSensitive ? 1 : 0));
}

/** FNV-1a, with the high bits folded down at each step because slots are picked by the low ones. */
export function hashKey(key: string, seed: number): number {
  let hash = seed;
  for (let index = 0; index < key.length; index++) {
    hash = Math.imul(hash ^ key.charCodeAt(index), 0x01_00_01_93);
    hash ^= hash >>> 15;
  }
  hash = Math.imul(hash, 0x2c_1b_3c_6d);
  return (hash ^ (hash >>> 16)) >>> 0;
}

function open(table: Uint8Array): Buffer {
  const bytes = Buffer.isBuffer(table)
    ? table
    : Buffer.from(table.buffer, table.byteOffset, table.length);
  if (bytes.readUInt32LE(HEADER.format) !== FORMAT) throw new Error("Not a redirect table");
  return bytes;
}

function recordEnd(bytes: Buffer, at: number): number {
  return at + RECORD_HEAD_BYTES + bytes.readUInt16LE(at + 2);
}

export function readRecord(bytes: Buffer, at: number): Entry {
  const text = bytes.toString("utf8", at + RECORD_HEAD_BYTES, recordEnd(bytes, at));
  const keyEnd = text.indexOf("\n");
  const sourceEnd = text.indexOf("\n", keyEnd + 1);
  const key = text.slice(0, keyEnd);
  const status = bytes.readUInt8(at);
  if (status === 0) return { key, redirect: null };
  const flags = bytes.readUInt8(at + 1);
  const redirect = {
    source: text.slice(keyEnd + 1, sourceEnd) || key,
    destination: text.slice(sourceEnd + 1),
    statusCode: 300 + status,
    caseSensitive: (flags & FLAG.caseSensitive) !== 0,
    preserveQueryParams: (flags & FLAG.preserveQueryParams) !== 0,
    query: (flags & FLAG.query) !== 0,
  };
  return { key, redirect };
}

/** How many entries a table has, tombstones included. Its header alone is enough. */
export function entryCount(table: Uint8Array): number {
  return open(table).readUInt32LE(HEADER.entries);
}

export function keyKinds(table: Uint8Array): number {
  return open(table).readUInt32LE(HEADER.kinds);
}

function probe(bytes: Buffer, key: string): Entry | undefined {
  const hash = hashKey(key, bytes.readUInt32LE(HEADER.seed));
  const slots = bytes.readUInt32LE(HEADER.slots);
  const records = HEADER.bytes + slots * SLOT_BYTES;
  // At most half of the slots are in use, so an empty one always ends the walk.
  for (let slot = hash & (slots - 1); ; slot = (slot + 1) & (slots - 1)) {
    const at = HEADER.bytes + slot * SLOT_BYTES;
    const offset = bytes.readUInt32LE(at + 4);
    if (offset === 0) return undefined;
    if (bytes.readUInt32LE(at) !== hash) continue;
    const entry = readRecord(bytes, records + offset - 1);
    if (entry.key === key) return entry;
  }
}

/** The entry for a key in the first of the tables that has one. */
export function findEntry(tables: readonly Uint8Array[], key: string): Entry | undefined {
  for (const table of tables) {
    const entry = probe(open(table), key);
    if (entry) return entry;
  }
  return undefined;
}

/** Every entry that no earlier table in the list hides, in the order in which they were added. */
export function* entries(tables: readonly Uint8Array[]): Generator<Entry> {
  for (const [index, table] of tables.entries()) {
    const bytes = open(table);
    const newer = tables.slice(0, index);
    const first = HEADER.bytes + bytes.readUInt32LE(HEADER.slots) * SLOT_BYTES;
    for (let at = first; at < bytes.length; at = recordEnd(bytes, at)) {
      if (bytes.readUInt8(at + 1) & FLAG.replaced) continue;
      const entry = readRecord(bytes, at);
      if (!findEntry(newer, entry.key)) yield entry;
    }
  }
}

/** The entries of one table that have the text in their record. No other record is decoded. */
export function* entriesHolding(table: Uint8Array, text: string): Generator<Entry> {
  const bytes = open(table);
  let at = HEADER.bytes + bytes.readUInt32LE(HEADER.slots) * SLOT_BYTES;
  for (let found = bytes.indexOf(text, at); found !== -1; found = bytes.indexOf(text, at)) {
    while (recordEnd(bytes, at) <= found) at = recordEnd(bytes, at);
    if (!(bytes.readUInt8(at + 1) & FLAG.replaced)) yield readRecord(bytes, at);
    at = recordEnd(bytes, at);
  }
}

import { redirectKey } from "./key";
import type { Redirect } from "./redirect";
import {
  type Entry,
  entries,
  FLAG,
  FORMAT,
  HEADER,
  hashKey,
  kindBit,
  RECORD_HEAD_BYTES,
  readRecord,
  SLOT_BYTES,
} from "./table";

/** The hash's seed. It is random, or whoever writes a file could pick sources that all fall in one slot. */
const [SEED = 0] = crypto.getRandomValues(new Uint32Array(1));

function flagsOf(redirect: Redirect): number {
  return (
    (redirect.caseSensitive ? FLAG.caseSensitive : 0) |
    (redirect.preserveQueryParams ? FLAG.preserveQueryParams : 0) |
    (redirect.query ? FLAG.query : 0)
  );
}

/** Packs entries as they come, with no object kept for any. Of two with one key the later wins. */
export class TableBuilder {
  private records = Buffer.allocUnsafe(1024);
  private used = 0;
  private slots = Buffer.alloc(4 * SLOT_BYTES);
  private count = 0;
  private kinds = 0;

  /** Where the record for a key is, if there is one. Places grow in the order of adding. */
  placeOf(key: string): number | undefined {
    const offset = this.slots.readUInt32LE(this.slotFor(hashKey(key, SEED), key) + 4);
    return offset === 0 ? undefined : offset - 1;
  }

  /** Returns the place of the new record. */
  add({ key, redirect }: Entry): number {
    const place = this.used;
    if ((this.count + 1) * 2 * SLOT_BYTES > this.slots.length) this.growSlots();
    const hash = hashKey(key, SEED);
    const slot = this.slotFor(hash, key);
    const earlier = this.slots.readUInt32LE(slot + 4);
    // The flags are a record's second byte, which is where an offset plus one points.
    if (earlier) this.records.writeUInt8(FLAG.replaced, earlier);
    else this.count++;
    this.slots.writeUInt32LE(hash, slot);
    this.slots.writeUInt32LE(this.used + 1, slot + 4);
    this.kinds |= kindBit(key[0] !== "/", key.includes("\u0001"));
    this.writeRecord(key, redirect);
    return place;
  }

  finish(): Uint8Array {
    const header = Buffer.alloc(HEADER.bytes);
    header.writeUInt32LE(FORMAT, HEADER.format);
    header.writeUInt32LE(SEED, HEADER.seed);
    header.writeUInt32LE(this.slots.length / SLOT_BYTES, HEADER.slots);
    header.writeUInt32LE(this.count, HEADER.entries);
    header.writeUInt32LE(this.kinds, HEADER.kinds);
    return Buffer.concat([header, this.slots, this.records.subarray(0, this.used)]);
  }

  /** The position of the slot that holds `key`, or of the empty one where it belongs. */
  private slotFor(hash: number, key?: string): number {
    const mask = this.slots.length - 1;
    for (let at = (hash * SLOT_BYTES) & mask; ; at = (at + SLOT_BYTES) & mask) {
      const offset = this.slots.readUInt32LE(at + 4);
      if (offset === 0) return at;
      if (this.slots.readUInt32LE(at) === hash && readRecord(this.records, offset - 1).key === key)
        return at;
    }
  }

  private growSlots(): void {
    const old = this.slots;
    this.slots = Buffer.alloc(old.length * 2);
    for (let at = 0; at < old.length; at += SLOT_BYTES) {
      const offset = old.readUInt32LE(at + 4);
      if (offset === 0) continue;
      const hash = old.readUInt32LE(at);
      const slot = this.slotFor(hash);
      this.slots.writeUInt32LE(hash, slot);
      this.slots.writeUInt32LE(offset, slot + 4);
    }
  }

  private writeRecord(key: string, redirect: Redirect | null): void {
    const source = redirect && redirect.source !== key ? redirect.source : "";
    const text = `${key}\n${source}\n${redirect?.destination ?? ""}`;
    const needed = this.used + RECORD_HEAD_BYTES + text.length * 3;
    if (needed > this.records.length) {
      const larger = Buffer.allocUnsafe(needed * 2);
      this.records.copy(larger, 0, 0, this.used);
      this.records = larger;
    }
    const length = this.records.write(text, this.used + RECORD_HEAD_BYTES);
    this.records.writeUInt8(redirect ? redirect.statusCode - 300 : 0, this.used);
    this.records.writeUInt8(redirect ? flagsOf(redirect) : 0, this.used + 1);
    this.records.writeUInt16LE(length, this.used + 2);
    this.used += RECORD_HEAD_BYTES + length;
  }
}

/** A table of validated redirects, in the form that `findRedirect` reads. */
export async function buildTable(
  redirects: Iterable<Redirect> | AsyncIterable<Redirect>,
): Promise<Uint8Array> {
  const builder = new TableBuilder();
  for await (const redirect of redirects) builder.add({ key: redirectKey(redirect), redirect });
  return builder.finish();
}

/** One table that answers as these do. Tombstones matter only while an older table lies below. */
export function mergeTables(tables: readonly Uint8Array[], keepTombstones: boolean): Uint8Array {
  const builder = new TableBuilder();
  for (const entry of entries(tables)) if (entry.redirect || keepTombstones) builder.add(entry);
  return builder.finish();
}

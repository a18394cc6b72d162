import { crc32 } from "node:zlib";

const SLOTS = 2 ** 18;

/**
 * The last write to each URL, as a number that is part of its cache key. So a write puts every
 * variant, and every fetch in progress, out of reach at once. URLs share a fixed number of slots,
 * and one that shares a slot with a written URL merely misses once.
 */
export class WriteMarks {
  private slots: Uint32Array | undefined;
  private writes = 0;

  note(host: string, target: string): void {
    this.slots ??= new Uint32Array(SLOTS);
    this.slots[crc32(host + target) % SLOTS] = ++this.writes;
  }

  last(host: string, target: string): number {
    return this.slots?.[crc32(host + target) % SLOTS] ?? 0;
  }
}

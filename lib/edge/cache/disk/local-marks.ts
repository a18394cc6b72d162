import { crc32 } from "node:zlib";

/** Writes to URLs, and tags that an app has expired, have slots apart. */
const RANGES = { write: { start: 0, size: 2 ** 18 }, expiry: { start: 2 ** 18, size: 2 ** 16 } };
const SLOTS = RANGES.expiry.start + RANGES.expiry.size;

type Kind = keyof typeof RANGES;

export function slotOf(kind: Kind, name: string): number {
  const { start, size } = RANGES[kind];
  return start + (crc32(name) % size);
}

/**
 * What makes copies wrong on this edge without passing through the change log: for each name, the number
 * of the last such event. Names share a fixed number of slots, and one that shares a slot merely misses once.
 */
export class LocalMarks {
  /** The number of the latest. */
  latest: number;
  onNote: ((slots: Uint32Array, slot: number, before: number) => void) | undefined;

  constructor(public slots?: Uint32Array) {
    this.latest = slots?.reduce((most, value) => Math.max(most, value), 0) ?? 0;
  }

  note(kind: Kind, name: string): void {
    this.noteSlot(slotOf(kind, name));
  }

  /** As if every URL had been written. It tells nobody, so the disk must be emptied. */
  noteAllWrites(): void {
    this.slots ??= new Uint32Array(SLOTS);
    this.slots.fill(++this.latest, RANGES.write.start, RANGES.write.size);
  }

  noteSlot(slot: number): void {
    if (!Number.isInteger(slot) || slot < 0 || slot >= SLOTS) return;
    this.slots ??= new Uint32Array(SLOTS);
    const before = this.slots[slot] ?? 0;
    this.slots[slot] = ++this.latest;
    this.onNote?.(this.slots, slot, before);
  }

  last(kind: Kind, name: string): number {
    return this.slots?.[slotOf(kind, name)] ?? 0;
  }
}

import type { Segment } from "./segment";

/** A segment's slot and one of its rows, in one number that is never zero. */
export type Place = number;

const ROW_BITS = 20;
export const MAX_ROWS = 2 ** ROW_BITS;
export const MAX_SEGMENTS = 2 ** (31 - ROW_BITS) - 1;
/** Each grows by itself, so that no growth holds visitors up for long. */
const TABLES = 256;

export const placeOf = ({ slot }: Segment, row: number): Place => ((slot + 1) << ROW_BITS) | row;
export const rowOf = (place: Place): number => place & (MAX_ROWS - 1);

/**
 * Finds a record by the first two numbers of its id. It is a hash table with open addressing that holds only
 * places, and compares with the segments' rows. So a record costs no object, and about 35 bytes in all.
 */
export class RecordIndex {
  size = 0;
  /** By slot. */
  readonly segments: (Segment | undefined)[] = [];
  private readonly tables = Array.from({ length: TABLES }, () => new Int32Array(8));
  private readonly counts = new Int32Array(TABLES);

  get bytes(): number {
    return this.tables.reduce((sum, table) => sum + table.byteLength, 0);
  }

  segmentOf(place: Place): Segment {
    return this.segments[(place >> ROW_BITS) - 1] as Segment;
  }

  /** Zero if there is none. */
  find(first: number, second: number): Place {
    const table = this.tableOf(second);
    return table[this.seek(table, first, second)] ?? 0;
  }

  /** Gives the place that the id had before, or zero. */
  set(first: number, second: number, place: Place): Place {
    const table = this.tableOf(second);
    const at = this.seek(table, first, second);
    const before = table[at] ?? 0;
    table[at] = place;
    if (before === 0 && 2 * this.count(second, 1) > table.length) this.grow(second);
    return before;
  }

  delete(first: number, second: number): void {
    const table = this.tableOf(second);
    const mask = table.length - 1;
    let gap = this.seek(table, first, second);
    if (!table[gap]) return;
    // What follows moves up, unless that would put it before the place where a search for it begins.
    for (let at = (gap + 1) & mask, place = table[at]; place; place = table[at]) {
      if (((at - this.firstOf(place)) & mask) >= ((at - gap) & mask)) {
        table[gap] = place;
        gap = at;
      }
      at = (at + 1) & mask;
    }
    table[gap] = 0;
    this.count(second, -1);
  }

  private tableOf(second: number): Int32Array {
    return this.tables[second & (TABLES - 1)] as Int32Array;
  }

  private firstOf(place: Place): number {
    return this.segmentOf(place).get(rowOf(place), "first");
  }

  private count(second: number, step: 1 | -1): number {
    const count = (this.counts[second & (TABLES - 1)] ?? 0) + step;
    this.counts[second & (TABLES - 1)] = count;
    this.size += step;
    return count;
  }

  /** Where the id is in its table, or where it would go. */
  private seek(table: Int32Array, first: number, second: number): number {
    const mask = table.length - 1;
    for (let at = first & mask; ; at = (at + 1) & mask) {
      const place = table[at];
      if (!place || this.segmentOf(place).has(rowOf(place), first, second)) return at;
    }
  }

  private grow(second: number): void {
    const old = this.tableOf(second);
    const table = new Int32Array(2 * old.length);
    const mask = table.length - 1;
    for (const place of old) {
      if (!place) continue;
      let at = this.firstOf(place) & mask;
      while (table[at]) at = (at + 1) & mask;
      table[at] = place;
    }
    this.tables[second & (TABLES - 1)] = table;
  }
}

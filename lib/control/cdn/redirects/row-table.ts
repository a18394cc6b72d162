import { TableBuilder } from "@/lib/protocol/redirects/build-table";
import type { Place } from "@/lib/protocol/redirects/import-report";
import type { Redirect } from "@/lib/protocol/redirects/redirect";

const NUMBERS_PER_ROW = 3;

/** A table that knows where in the file each of its redirects stood, with no object kept for any. */
export class RowTable {
  private readonly builder = new TableBuilder();
  /** For each record in order: its place in the table, its line and its number in a list. */
  private origins = new Uint32Array(64 * NUMBERS_PER_ROW);
  private count = 0;

  set(key: string, redirect: Redirect, { line = 0, item = 0 }: Place): void {
    const at = this.count++ * NUMBERS_PER_ROW;
    if (at === this.origins.length) {
      const larger = new Uint32Array(at * 2);
      larger.set(this.origins);
      this.origins = larger;
    }
    this.origins[at] = this.builder.add({ key, redirect });
    this.origins[at + 1] = line;
    this.origins[at + 2] = item;
  }

  originOf(key: string): Place | undefined {
    const record = this.builder.placeOf(key);
    if (record === undefined) return undefined;
    let [low, high] = [0, this.count - 1];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((this.origins[middle * NUMBERS_PER_ROW] ?? 0) < record) low = middle + 1;
      else high = middle;
    }
    const at = low * NUMBERS_PER_ROW;
    return { line: this.origins[at + 1], item: this.origins[at + 2] };
  }

  finish(): Uint8Array {
    return this.builder.finish();
  }
}

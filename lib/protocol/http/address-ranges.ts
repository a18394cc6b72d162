/** Finds the CIDR ranges that hold an address, among thousands, by binary search. */

import ipaddr from "ipaddr.js";

const IPV4 = /^(\d+)\.(\d+)\.(\d+)\.(\d+)$/;

/** An address in groups of 16 bits: two for IPv4, and eight for IPv6. It must be valid. */
export function addressGroups(address: string): number[] {
  const four = IPV4.exec(address);
  if (four)
    return [Number(four[1]) * 256 + Number(four[2]), Number(four[3]) * 256 + Number(four[4])];
  if (/[.%]/.test(address)) return ipaddr.IPv6.parse(address.replace(/%.*/, "")).parts;
  // By hand, since the library takes ten times as long, and an edge may have 20,000 to read at once.
  const [head = "", tail = ""] = address.split("::");
  const groups = [0, 0, 0, 0, 0, 0, 0, 0];
  for (const [at, group] of head.split(":").entries()) groups[at] = Number.parseInt(group, 16) || 0;
  const last = tail ? tail.split(":") : [];
  for (const [at, group] of last.entries())
    groups[8 - last.length + at] = Number.parseInt(group, 16);
  return groups;
}

/** Whether the groups are those of `::ffff:0:0/96`, which stands for IPv4. */
export function isMapped(groups: number[]): boolean {
  return groups[5] === 0xffff && groups.findIndex(Boolean) === 5;
}

/** A text that sorts as the address does, with all of IPv4 before IPv6. */
export function sortKey(groups: number[]): string {
  return String.fromCharCode(groups.length, ...groups);
}

interface Range<Item> {
  first: string;
  last: string;
  item: Item;
}

/** Ranges in order, as columns that JSON can carry. */
interface RangeTable<Item> {
  firsts: string[];
  lasts: string[];
  items: Item[];
  /** The row of the narrowest other range that holds this one, or -1. CIDR ranges never overlap in part. */
  outers: number[];
}

function readRange<Item>(text: string, item: Item): Range<Item> {
  const slash = text.indexOf("/");
  let groups = addressGroups(slash === -1 ? text : text.slice(0, slash));
  let bits = slash === -1 ? 16 * groups.length : Number(text.slice(slash + 1));
  if (isMapped(groups) && bits >= 96) [groups, bits] = [groups.slice(6), bits - 96];
  const free = (at: number) => 0xffff >> Math.min(16, Math.max(0, bits - 16 * at));
  const first = sortKey(groups.map((group, at) => group & ~free(at)));
  const last = sortKey(groups.map((group, at) => group | free(at)));
  return { first, last, item };
}

function widestFirst(one: Range<unknown>, other: Range<unknown>): number {
  if (one.first !== other.first) return one.first < other.first ? -1 : 1;
  return one.last === other.last ? 0 : one.last > other.last ? -1 : 1;
}

export class AddressRanges<Item> {
  readonly table: RangeTable<Item> = { firsts: [], lasts: [], items: [], outers: [] };

  /** `rangeOf` gives an item's address or CIDR range, which must be valid. */
  constructor(given: readonly Item[], rangeOf: (item: Item) => string) {
    const { firsts, lasts, items, outers } = this.table;
    const ranges = given.map((item) => readRange(rangeOf(item), item)).sort(widestFirst);
    for (const { first, last, item } of ranges) {
      let outer = firsts.length - 1;
      while (outer >= 0 && (lasts[outer] as string) < first) outer = outers[outer] as number;
      firsts.push(first);
      lasts.push(last);
      items.push(item);
      outers.push(outer);
    }
  }

  static from<Item>(table: RangeTable<Item>): AddressRanges<Item> {
    return Object.assign(new AddressRanges<Item>([], String), { table });
  }

  /** The items whose range holds an address, narrowest first. Of equal ranges, the one given last comes first. */
  holding({ sortKey: key }: { sortKey: string }): Item[] {
    const { firsts, lasts, items, outers } = this.table;
    let from = 0;
    for (let to = firsts.length; from < to; ) {
      const middle = (from + to) >> 1;
      if ((firsts[middle] as string) <= key) from = middle + 1;
      else to = middle;
    }
    const found: Item[] = [];
    for (let row = from - 1; row >= 0; row = outers[row] as number)
      if (key <= (lasts[row] as string)) found.push(items[row] as Item);
    return found;
  }
}

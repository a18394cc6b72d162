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
  /** The narrowest other range that holds this one. CIDR ranges never overlap in part. */
  outer: Range<Item> | undefined;
}

function readRange<Item>(text: string, item: Item): Range<Item> {
  const slash = text.indexOf("/");
  let groups = addressGroups(slash === -1 ? text : text.slice(0, slash));
  let bits = slash === -1 ? 16 * groups.length : Number(text.slice(slash + 1));
  if (isMapped(groups) && bits >= 96) [groups, bits] = [groups.slice(6), bits - 96];
  const free = (at: number) => 0xffff >> Math.min(16, Math.max(0, bits - 16 * at));
  const first = sortKey(groups.map((group, at) => group & ~free(at)));
  const last = sortKey(groups.map((group, at) => group | free(at)));
  return { first, last, item, outer: undefined };
}

function widestFirst(one: Range<unknown>, other: Range<unknown>): number {
  if (one.first !== other.first) return one.first < other.first ? -1 : 1;
  return one.last === other.last ? 0 : one.last > other.last ? -1 : 1;
}

export class AddressRanges<Item> {
  private readonly ranges: Range<Item>[];

  /** `rangeOf` gives an item's address or CIDR range, which must be valid. */
  constructor(items: readonly Item[], rangeOf: (item: Item) => string) {
    this.ranges = items.map((item) => readRange(rangeOf(item), item)).sort(widestFirst);
    let outer: Range<Item> | undefined;
    for (const range of this.ranges) {
      while (outer && outer.last < range.first) outer = outer.outer;
      range.outer = outer;
      outer = range;
    }
  }

  /** The items whose range holds an address, narrowest first. Of equal ranges, the one given last comes first. */
  holding({ sortKey: key }: { sortKey: string }): Item[] {
    const { ranges } = this;
    let [from, to] = [0, ranges.length];
    while (from < to) {
      const middle = (from + to) >> 1;
      if ((ranges[middle] as Range<Item>).first <= key) from = middle + 1;
      else to = middle;
    }
    const items: Item[] = [];
    for (let range = from > 0 ? ranges[from - 1] : undefined; range; range = range.outer)
      if (key <= range.last) items.push(range.item);
    return items;
  }
}

/** Compares two versions of a list that is staged whole, such as the routing rules or the firewall. */
import { isSame } from "../text/same-json";
import type { Author } from "./authors";

export interface ListItem {
  id: string;
  name: string;
  enabled: boolean;
}

export interface ListTraits<Item> {
  /** Whether the item's place matters. Without it, every item's does. */
  isOrdered?(item: Item): boolean;
  /** A quicker comparison than that of their JSON. */
  isSame?(one: Item, other: Item): boolean;
}

export interface ItemChange<Item> {
  /** Absent for a rule that has not changed. */
  action?: "+" | "-" | "~";
  previousIndex?: number;
  newIndex?: number;
  /** The name of the rule that a moved one now comes after. */
  follows?: string;
  previousEnabled?: boolean;
  /** The rule as it was, if more changed than its place and its switch. */
  previous?: Item;
  /** Who made the change. */
  authors?: Author[];
}

export type Row<Item> = Item & ItemChange<Item>;

export function isMoved({ newIndex }: { newIndex?: number }): boolean {
  return newIndex !== undefined;
}

export function movedIds(rows: Row<ListItem>[]): Set<string> {
  return new Set(rows.filter(isMoved).map(({ id }) => id));
}

/** The longest rising run within the numbers: the rules that stayed in order while others moved. */
function longestRising(numbers: number[]): Set<number> {
  type Link = { value: number; before?: Link };
  const tails: Link[] = [];
  for (const value of numbers) {
    const length = tails.findLastIndex((tail) => tail.value < value) + 1;
    tails[length] = { value, before: tails[length - 1] };
  }
  const kept = new Set<number>();
  for (let link = tails.at(-1); link; link = link.before) kept.add(link.value);
  return kept;
}

/** The old places of the rules that stayed in order. One that is `loose` counts only if it displaces no other. */
function placesInOrder(rules: { place: number; loose: boolean }[]): Set<number> {
  const firm = longestRising(rules.flatMap(({ place, loose }) => (loose ? [] : place)));
  const bounds = [...firm].reverse();
  let passed = 0;
  const fitting = rules.filter(({ place }) => {
    if (firm.has(place)) return ++passed;
    return place > (bounds[passed - 1] ?? -1) && place < (bounds[passed] ?? Infinity);
  });
  return longestRising(fitting.map(({ place }) => place));
}

/**
 * Every rule of `after`, marked with how it differs from `before`, and then those that are gone. Of two rules that
 * swapped places either could be said to have moved, so `moved` names those that someone did move.
 */
export function diffList<Item extends ListItem>(
  before: Item[],
  after: Item[],
  moved = new Set<string>(),
  { isOrdered = () => true, isSame: isAlike = isSame }: ListTraits<Item> = {},
): Row<Item>[] {
  const old = new Map(before.map((item, index) => [item.id, { item, index }]));
  const inOrder = placesInOrder(
    after.filter(isOrdered).flatMap(({ id }) => {
      const place = old.get(id)?.index;
      return place === undefined ? [] : { place, loose: moved.has(id) };
    }),
  );
  const rows = after.map((item, newIndex): Row<Item> => {
    const was = old.get(item.id);
    if (!was) return { ...item, action: "+" };
    old.delete(item.id);
    const isInPlace = !isOrdered(item) || inOrder.has(was.index);
    if (isInPlace && was.item === item) return item;
    const change: ItemChange<Item> = {
      ...(isInPlace
        ? {}
        : { previousIndex: was.index, newIndex, follows: after[newIndex - 1]?.name }),
      ...(was.item.enabled === item.enabled ? {} : { previousEnabled: was.item.enabled }),
      ...(isAlike({ ...was.item, enabled: item.enabled }, item) ? {} : { previous: was.item }),
    };
    return Object.keys(change).length > 0 ? { ...item, ...change, action: "~" } : item;
  });
  return [...rows, ...[...old.values()].map(({ item }): Row<Item> => ({ ...item, action: "-" }))];
}

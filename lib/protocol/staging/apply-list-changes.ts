/** Puts some of a draft's changes on a list of rules, which need not be the one that the draft began from. */
import { isSame } from "../text/same-json";
import { diffList, isMoved, type ListItem, type ListTraits, movedIds, type Row } from "./diff-list";
import type { Overlap } from "./review";

/** What staging must know of the items of one kind of list. */
export interface ListKind<Item> extends ListTraits<Item> {
  /** The item alone, without what a diff adds to it. */
  bare(row: Item): Item;
  /** `base`, with what was altered between `before` and `after`. */
  merge(base: Item, before: Item, after: Item): Item;
}

export interface Applied<Item> {
  rules: Item[];
  /** The first rule that could not keep its order with another, and that other. */
  crossing?: { placed: Row<Item>; other: Row<Item> };
  /** The changes to rules that `base` lacks, or has in another form than the draft began from. */
  overlaps: { row: Row<Item>; outcome: Overlap["outcome"] }[];
}

/** What becomes of one changed rule, which `base` holds as `stored` or not at all. */
function applyOne<Item extends ListItem>(
  { bare, merge }: ListKind<Item>,
  row: Row<Item>,
  stored?: Item,
): { rule?: Item; outcome?: Overlap["outcome"] } {
  if (row.action === "+") return { rule: bare(row) };
  if (!stored) {
    // An edit may be the mend of a bad rule. Switched off, it is not lost, and does nothing if published.
    return row.previous
      ? { rule: { ...bare(row), enabled: false }, outcome: "added" }
      : { outcome: "dropped" };
  }
  if (row.action === "-") return {};
  const original = row.previous ?? { ...bare(row), enabled: row.previousEnabled ?? row.enabled };
  const outcome = isSame(stored, original) ? undefined : "merged";
  return { rule: merge(stored, original, bare(row)), outcome };
}

/**
 * Applies the rows of the whole diff `draft` that `isTaken` picks. A rule that the draft adds or moves goes where
 * it is in the draft's order with every other. If there is no such place, it follows those that have not moved.
 */
export function applyListChanges<Item extends ListItem>(
  kind: ListKind<Item>,
  base: Item[],
  draft: Row<Item>[],
  isTaken: (row: Row<Item>) => boolean = () => true,
): Applied<Item> {
  const { bare, isOrdered = () => true } = kind;
  const kept = new Map(base.map((rule) => [rule.id, rule]));
  const toPlace: [Row<Item>, Item][] = [];
  const overlaps: Applied<Item>["overlaps"] = [];
  for (const row of draft.filter((one) => one.action && isTaken(one))) {
    const { rule, outcome } = applyOne(kind, row, kept.get(row.id));
    if (outcome) overlaps.push({ row, outcome });
    const staysPut = kept.has(row.id) && row.action === "~" && !isMoved(row);
    if (rule && (staysPut || !isOrdered(rule))) kept.set(row.id, rule);
    else {
      kept.delete(row.id);
      if (rule) toPlace.push([row, rule]);
    }
  }

  const rules = [...kept.values()].filter(isOrdered);
  const order = draft.filter((row) => row.action !== "-" && isOrdered(row));
  const places = new Map(order.map(({ id }, place) => [id, place]));
  const strays = movedIds(diffList(rules, order.map(bare), movedIds(draft), kind));
  let crossing: Applied<Item>["crossing"];
  for (const [placed, rule] of toPlace) {
    const own = places.get(rule.id) ?? 0;
    const isEarlier = ({ id }: Item) => (places.get(id) ?? own) < own;
    const isLater = ({ id }: Item) => (places.get(id) ?? own) > own;
    const before = (index: number) => (index < 0 ? rules.length : index);
    let at = before(rules.findIndex(isLater));
    const lastEarlier = rules.findLastIndex(isEarlier);
    if (lastEarlier >= at) {
      at = before(rules.findIndex((one) => isLater(one) && !strays.has(one.id)));
      const stray = rules.find((one, index) => (index < at ? isLater(one) : isEarlier(one)));
      const other = order.find(({ id }) => id === stray?.id);
      crossing ??= other && { placed, other };
    } else if (lastEarlier < 0 && at < rules.length) at = 0;
    rules.splice(at, 0, rule);
  }
  const unordered = [...kept.values()].filter((item) => !isOrdered(item));
  return { rules: [...rules, ...unordered], crossing, overlaps };
}

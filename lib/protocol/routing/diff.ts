import type { Author } from "../staging/authors";
import { isSame } from "../text/same-json";
import type { Rule } from "./route";

export interface RuleChange {
  /** Absent for a rule that has not changed. */
  action?: "+" | "-" | "~";
  previousIndex?: number;
  newIndex?: number;
  /** The name of the rule that a moved one now comes after. */
  follows?: string;
  previousEnabled?: boolean;
  /** The rule as it was, if more changed than its place and its switch. */
  previous?: Rule;
  /** Who made the change. */
  authors?: Author[];
}

export type DiffRow = Rule & RuleChange;

/** The rule alone, without what a diff or a list adds to it. */
export function bareRule({ id, name, description, enabled, srcSyntax, route }: Rule): Rule {
  return {
    id,
    name,
    ...(description === undefined ? {} : { description }),
    enabled,
    srcSyntax,
    route,
  };
}

export function isMoved({ newIndex }: RuleChange): boolean {
  return newIndex !== undefined;
}

export function movedIds(rows: DiffRow[]): Set<string> {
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
export function diffRules(before: Rule[], after: Rule[], moved = new Set<string>()): DiffRow[] {
  const old = new Map(before.map((rule, index) => [rule.id, { rule, index }]));
  const inOrder = placesInOrder(
    after.flatMap(({ id }) => {
      const place = old.get(id)?.index;
      return place === undefined ? [] : { place, loose: moved.has(id) };
    }),
  );
  const rows = after.map((rule, newIndex): DiffRow => {
    const was = old.get(rule.id);
    if (!was) return { ...rule, action: "+" };
    old.delete(rule.id);
    const change: RuleChange = {
      ...(inOrder.has(was.index)
        ? {}
        : { previousIndex: was.index, newIndex, follows: after[newIndex - 1]?.name }),
      ...(was.rule.enabled === rule.enabled ? {} : { previousEnabled: was.rule.enabled }),
      ...(isSame({ ...was.rule, enabled: rule.enabled }, rule) ? {} : { previous: was.rule }),
    };
    return Object.keys(change).length > 0 ? { ...rule, ...change, action: "~" } : rule;
  });
  return [...rows, ...[...old.values()].map(({ rule }): DiffRow => ({ ...rule, action: "-" }))];
}

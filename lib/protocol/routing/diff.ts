import { isSame } from "../text/same-json";
import type { Rule } from "./route";

export { isSame };

export interface RuleChange {
  /** Absent for a rule that has not changed. */
  action?: "+" | "-" | "~";
  previousIndex?: number;
  newIndex?: number;
  previousEnabled?: boolean;
  /** The rule as it was, if more changed than its place and its switch. */
  previous?: Rule;
}

export type DiffRow = Rule & RuleChange;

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

/** Every rule of `after`, marked with how it differs from `before`, and then those that are gone. */
export function diffRules(before: Rule[], after: Rule[]): DiffRow[] {
  const old = new Map(before.map((rule, index) => [rule.id, { rule, index }]));
  const inOrder = longestRising(after.flatMap(({ id }) => old.get(id)?.index ?? []));
  const rows = after.map((rule, newIndex): DiffRow => {
    const was = old.get(rule.id);
    if (!was) return { ...rule, action: "+" };
    old.delete(rule.id);
    const change: RuleChange = {
      ...(inOrder.has(was.index) ? {} : { previousIndex: was.index, newIndex }),
      ...(was.rule.enabled === rule.enabled ? {} : { previousEnabled: was.rule.enabled }),
      ...(isSame({ ...was.rule, enabled: rule.enabled }, rule) ? {} : { previous: was.rule }),
    };
    return Object.keys(change).length > 0 ? { ...rule, ...change, action: "~" } : rule;
  });
  return [...rows, ...[...old.values()].map(({ rule }): DiffRow => ({ ...rule, action: "-" }))];
}

/** Puts some of a draft's changes on a list of rules, which need not be the one that the draft began from. */
import { mergeMembers } from "../staging/merge";
import type { Overlap } from "../staging/review";
import { isSame } from "../text/same-json";
import { compileRoute, RouteError } from "./compile-route";
import { bareRule, type DiffRow, diffRules, isMoved, movedIds } from "./diff";
import type { Rule } from "./route";
import { routeType } from "./syntax";

export interface Applied {
  rules: Rule[];
  /** The first rule that could not keep its order with another, and that other. */
  crossing?: { placed: DiffRow; other: DiffRow };
  /** The changes to rules that `base` lacks, or has in another form than the draft began from. */
  overlaps: { row: DiffRow; outcome: Overlap["outcome"] }[];
}

function original(row: DiffRow): Rule {
  return row.previous ?? { ...bareRule(row), enabled: row.previousEnabled ?? row.enabled };
}

function compiles({ route, srcSyntax }: Rule): boolean {
  try {
    return Boolean(compileRoute(route, srcSyntax));
  } catch (error) {
    if (error instanceof RouteError) return false;
    throw error;
  }
}

/** `base` with what the row altered. Where the two routes make no sense mixed, the draft's is taken whole. */
function mergeRule(base: Rule, row: DiffRow): Rule {
  const [before, after] = [original(row), bareRule(row)];
  const whole = mergeMembers(base, before, after);
  const matching = ({ route, srcSyntax }: Rule) => ({ route, srcSyntax });
  if (isSame(matching(before), matching(after)) || isSame(matching(before), matching(base)))
    return whole;
  const route = mergeMembers(base.route, before.route, after.route);
  const env = [...new Set([...(base.route.env ?? []), ...(after.route.env ?? [])])];
  const mixed = { ...whole, route: env.length > 0 ? { ...route, env } : route };
  const isAlike = [base, after].every(
    (one) => one.srcSyntax === before.srcSyntax && routeType(one.route) === routeType(before.route),
  );
  return isAlike && compiles(mixed) ? mixed : { ...whole, ...matching(after) };
}

/** What becomes of one changed rule, which `base` holds as `stored` or not at all. */
function applyOne(row: DiffRow, stored?: Rule): { rule?: Rule; outcome?: Overlap["outcome"] } {
  if (row.action === "+") return { rule: bareRule(row) };
  if (!stored) {
    // An edit may be the mend of a bad rule. Switched off, it is not lost, and does nothing if published.
    return row.previous
      ? { rule: { ...bareRule(row), enabled: false }, outcome: "added" }
      : { outcome: "dropped" };
  }
  if (row.action === "-") return {};
  const outcome = isSame(stored, original(row)) ? undefined : "merged";
  return { rule: mergeRule(stored, row), outcome };
}

/**
 * Applies the rows of the whole diff `draft` that `isTaken` picks. A rule that the draft adds or moves goes where
 * it is in the draft's order with every other. If there is no such place, it follows those that have not moved.
 */
export function applyChanges(
  base: Rule[],
  draft: DiffRow[],
  isTaken: (row: DiffRow) => boolean = () => true,
): Applied {
  const kept = new Map(base.map((rule) => [rule.id, rule]));
  const toPlace: [DiffRow, Rule][] = [];
  const overlaps: Applied["overlaps"] = [];
  for (const row of draft.filter((one) => one.action && isTaken(one))) {
    const { rule, outcome } = applyOne(row, kept.get(row.id));
    if (outcome) overlaps.push({ row, outcome });
    if (rule && kept.has(row.id) && row.action === "~" && !isMoved(row)) kept.set(row.id, rule);
    else {
      kept.delete(row.id);
      if (rule) toPlace.push([row, rule]);
    }
  }

  const rules = [...kept.values()];
  const order = draft.filter(({ action }) => action !== "-");
  const places = new Map(order.map(({ id }, place) => [id, place]));
  const strays = movedIds(diffRules(rules, order.map(bareRule), movedIds(draft)));
  let crossing: Applied["crossing"];
  for (const [placed, rule] of toPlace) {
    const own = places.get(rule.id) ?? 0;
    const isEarlier = ({ id }: Rule) => (places.get(id) ?? own) < own;
    const isLater = ({ id }: Rule) => (places.get(id) ?? own) > own;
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
  return { rules, crossing, overlaps };
}

/** How a draft's changes to routing rules are put on another list. */
import { type Applied, applyListChanges, type ListKind } from "../staging/apply-list-changes";
import { mergeMembers } from "../staging/merge";
import { isSame } from "../text/same-json";
import { compileRoute, RouteError } from "./compile-route";
import { bareRule, type DiffRow } from "./diff";
import type { Rule } from "./route";
import { routeType } from "./syntax";

function compiles({ route, srcSyntax }: Rule): boolean {
  try {
    return Boolean(compileRoute(route, srcSyntax));
  } catch (error) {
    if (error instanceof RouteError) return false;
    throw error;
  }
}

/** Where the two routes make no sense mixed, the draft's is taken whole. */
function mergeRule(base: Rule, before: Rule, after: Rule): Rule {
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

export const RULE_LIST: ListKind<Rule> = { bare: bareRule, merge: mergeRule };

export function applyChanges(
  base: Rule[],
  draft: DiffRow[],
  isTaken?: (row: DiffRow) => boolean,
): Applied<Rule> {
  return applyListChanges(RULE_LIST, base, draft, isTaken);
}

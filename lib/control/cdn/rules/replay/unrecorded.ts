import { BudgetExceeded } from "@/lib/protocol/pattern/match";
import type { CompiledCondition } from "@/lib/protocol/routing/conditions";
import { matchRoute } from "@/lib/protocol/routing/match-route";
import type { RequestToRoute, RequestView } from "@/lib/protocol/routing/request-view";
import type { Resolution, RoutingTable } from "@/lib/protocol/routing/resolution";
import { originalView } from "@/lib/protocol/routing/resolve";
import type { ListedRoute } from "@/lib/protocol/routing/route-list";
import { HIDDEN, type LoggedRequest } from "@/lib/protocol/traffic/logged-request";
import { MAX_NAMES } from "@/lib/protocol/traffic/redact";

export interface UncertainRule {
  ruleId: string;
  name: string;
  tests: string;
}

const NOUNS = { header: "header", cookie: "cookie", query: "query parameter" };

/** What a condition tests that the log lacks. Names are logged, so presence can be judged unless the list was cut short. */
function whatIsUnrecorded(
  { type, key, operators, program }: CompiledCondition,
  logged: LoggedRequest,
  view: RequestView,
): string | undefined {
  if (type === "host") return undefined;
  const values = view.values(type, key);
  const names = type === "cookie" ? logged.cookies : Object.keys(logged.headers);
  const mayBeCutOff =
    type === "query" ? logged.isTargetCut : values.length === 0 && names.length >= MAX_NAMES;
  if (mayBeCutOff) return `the ${NOUNS[type]} ${key}`;
  const isHidden = (operators || program) && values.some((value) => value.includes(HIDDEN));
  return isHidden ? `the value of the ${NOUNS[type]} ${key}` : undefined;
}

/** What a rule tests that was not recorded, if all else about it matches. */
function unrecordedTests(
  { route }: ListedRoute,
  logged: LoggedRequest,
  view: RequestView,
): string[] {
  const unrecorded = (condition: CompiledCondition) => whatIsUnrecorded(condition, logged, view);
  const tests = [...route.has, ...route.missing].flatMap((one) => unrecorded(one) ?? []);
  if (tests.length === 0) return [];
  const [has = [], missing = []] = [route.has, route.missing].map((conditions) =>
    conditions.filter((one) => !unrecorded(one)),
  );
  try {
    return matchRoute({ ...route, has, missing }, view) instanceof Map ? tests : [];
  } catch (error) {
    if (error instanceof BudgetExceeded) return tests;
    throw error;
  }
}

/**
 * The rules that may or may not have matched, where that matters: those that are being changed, and
 * those that could have taken the request before a changed one did.
 */
export function findUncertainRules(
  logged: LoggedRequest,
  request: RequestToRoute,
  table: RoutingTable,
  { decidedBy, matchedRules }: Resolution,
  changedIds: ReadonlyMap<string, unknown>,
): UncertainRule[] {
  if (decidedBy?.layer === "domain" || decidedBy?.layer === "redirects") return [];
  const view = originalView(request, table);
  const rules = table.rules.candidates(view.lowerPath);
  const lastChanged = rules.findLastIndex(
    ({ id = "", route }) =>
      changedIds.has(id) && matchedRules.includes(id) && route.type !== "transform",
  );
  return rules.flatMap((rule, index) => {
    const { id: ruleId = "", name, route } = rule;
    const matters = changedIds.has(ruleId) || (index < lastChanged && route.type !== "transform");
    return matters
      ? unrecordedTests(rule, logged, view).map((tests) => ({ ruleId, name, tests }))
      : [];
  });
}

import { matchPattern } from "../pattern/match";
import type { CompiledRoute } from "./compile-route";
import { explainCondition, testCondition } from "./conditions";
import type { RequestView } from "./request-view";
import type { Capture } from "./template";

/** The captures of a match, or a way to say why there was none. */
type RouteMatch = Map<string, Capture> | (() => string);

const WRONG_PATH = () => "The path does not match.";
const WRONG_METHOD = () => "The method does not match.";

export function matchRoute(route: CompiledRoute, view: RequestView): RouteMatch {
  const groups =
    view.lowerPath.includes(route.program.needle) &&
    matchPattern(route.program, view.path, view.budget);
  if (!groups) return WRONG_PATH;
  if (route.methods && !route.methods.includes(view.request.method)) return WRONG_METHOD;

  const captures = new Map<string, Capture>([["0", { text: view.path, fromPath: true }]]);
  for (const [index, text] of groups.entries()) {
    captures.set(String(index + 1), { text, fromPath: true });
    const name = route.names[index];
    if (name) captures.set(name, { text, fromPath: true });
  }
  for (const condition of route.has) {
    const found = testCondition(condition, view);
    if (!found) return () => explainCondition(condition, view, false);
    for (const [name, text] of found) captures.set(name, { text, fromPath: false });
  }
  const excluding = route.missing.find((condition) => testCondition(condition, view));
  return excluding ? () => explainCondition(excluding, view, true) : captures;
}

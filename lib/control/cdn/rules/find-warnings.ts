/** Finds trouble by sending made-up requests through the engine, so it can miss a case but never invents a loop. */

import { setImmediate } from "node:timers/promises";
import { z } from "zod";
import { projectInput, requireProject } from "@/lib/control/accounts/teams/access";
import type { Context } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import { splitTarget } from "@/lib/protocol/http/url-text";
import { isWildcard, nearestDomain } from "@/lib/protocol/log/hostnames";
import { examplePath } from "@/lib/protocol/pattern/examples";
import { sampleMatches } from "@/lib/protocol/pattern/samples";
import type { CompiledCondition } from "@/lib/protocol/routing/conditions";
import { findMistakes, type Variables } from "@/lib/protocol/routing/find-mistakes";
import { matchRoute } from "@/lib/protocol/routing/match-route";
import { type RequestToRoute, RequestView } from "@/lib/protocol/routing/request-view";
import type { Decider, RoutingTable } from "@/lib/protocol/routing/resolution";
import { resolve } from "@/lib/protocol/routing/resolve";
import type { ListedRoute } from "@/lib/protocol/routing/route-list";
import { isSame } from "@/lib/protocol/text/same-json";
import { mineInput } from "../config/version-transitions";
import { sampleSources } from "../redirects/list-redirects";
import { loadRouting, loadVariables, type ProjectRouting } from "./load-routing";
import { sampleRequest } from "./sample-requests";

const SAMPLES_PER_ROUTE = 12;
/** About as many redirects as a browser follows. */
const MAX_HOPS = 20;
const HOPS_SHOWN = 4;
const ORDER = ["loop", "unreachable", "mistake", "chain"] as const;

export interface RoutingWarning {
  kind: (typeof ORDER)[number];
  message: string;
  ruleIds: string[];
}

function label({ layer, name }: Decider): string {
  return {
    rules: `the rule "${name}"`,
    redirects: `the redirect from ${name}`,
    deployment: `the vercel.json route ${name}`,
    domain: `the domain ${name}`,
  }[layer];
}

function listed(deciders: Decider[]): string {
  const labels = [...new Set(deciders.map(label))];
  return new Intl.ListFormat("en").format(labels.slice(0, HOPS_SHOWN));
}

/** Follows redirects for as long as they stay within the project. */
function redirectWarning(
  routing: ProjectRouting,
  start: RequestToRoute,
): [key: string, RoutingWarning] | undefined {
  const trail = [start.target];
  const deciders: Decider[] = [];
  const seen = new Set<string>();
  let request = start;
  let loops = false;
  while (!loops) {
    seen.add(request.hostname + request.target);
    const { destination, decidedBy } = resolve(request, routing.tableFor(request.hostname));
    const url =
      destination.kind === "redirect" &&
      URL.parse(destination.location, `http://${request.hostname}${request.target}`);
    if (!url || !decidedBy) break;
    const target = url.pathname + url.search;
    deciders.push(decidedBy);
    trail.push(url.hostname === request.hostname ? target : url.host + target);
    if (url.hostname !== start.hostname && !nearestDomain(routing.hostnames, url.hostname)) break;
    const isAbsolute = destination.kind === "redirect" && destination.location.startsWith("https:");
    const headers = isAbsolute
      ? { ...request.headers, "x-forwarded-proto": "https" }
      : request.headers;
    // A redirect to https for the same URL is no loop if it stops there.
    const upgrades = headers["x-forwarded-proto"] !== request.headers["x-forwarded-proto"];
    loops = (!upgrades && seen.has(url.hostname + target)) || deciders.length > MAX_HOPS;
    request = { ...request, host: url.hostname, hostname: url.hostname, target, headers };
  }
  if (!loops && deciders.length < 2) return undefined;

  const route =
    trail.slice(0, HOPS_SHOWN + 1).join(" → ") + (trail.length > HOPS_SHOWN + 1 ? " → …" : "");
  const message = loops
    ? `${route} never ends, because of ${listed(deciders)}.`
    : `${route} takes ${deciders.length} redirects, through ${listed(deciders)}.`;
  const ruleIds = [...new Set(deciders.flatMap(({ ruleId }) => ruleId ?? []))];
  const kind = loops ? "loop" : "chain";
  return [kind + [...new Set(deciders.map(label))].sort().join(), { kind, message, ruleIds }];
}

function contradicts(has: CompiledCondition, missing: CompiledCondition): boolean {
  if (has.type !== missing.type || has.key !== missing.key) return false;
  const test = ({ operators, program }: CompiledCondition) => [
    operators,
    program?.instructions.map(({ op, a, b, set }) => [op, a, b, set?.other.source]),
  ];
  return (!missing.operators && !missing.program) || isSame(test(has), test(missing));
}

/** Whether an earlier rule takes every request that this one could: it has no conditions that this one lacks. */
function covers(earlier: ListedRoute, later: ListedRoute): boolean {
  const within = (some: CompiledCondition[], all: CompiledCondition[]) =>
    some.every((one) => all.some((other) => contradicts(other, one) && contradicts(one, other)));
  return (
    within(earlier.route.has, later.route.has) && within(earlier.route.missing, later.route.missing)
  );
}

/** Why a rule can never take effect, if that is so. */
function whyUnreachable(
  rule: ListedRoute,
  paths: string[],
  requests: RequestToRoute[],
  table: RoutingTable,
): string | undefined {
  const { route } = rule;
  if (route.has.some((has) => route.missing.some((missing) => contradicts(has, missing))))
    return "its conditions contradict each other";
  if (route.program.needle.includes("?"))
    return "a path never holds the query; use a condition for that";
  if (paths.length > 0 && requests.length === 0) return "every path starts with a slash";

  const deciders: Decider[] = [];
  for (const request of requests) {
    const { path, query } = splitTarget(request.target);
    if (
      typeof matchRoute(
        route,
        new RequestView(request, path, query, { steps: Number.POSITIVE_INFINITY }),
      ) === "function"
    )
      continue;
    const { decidedBy } = resolve(request, table);
    const earlier = table.rules.all.find(({ id }) => id === decidedBy?.ruleId);
    const isShadowed = earlier
      ? route.type !== "transform" && earlier.position < rule.position && covers(earlier, rule)
      : decidedBy?.layer === "redirects";
    if (!decidedBy || !isShadowed) return undefined;
    deciders.push(decidedBy);
  }
  return deciders.length > 0 ? `${listed(deciders)} takes its requests first` : undefined;
}

/** Redirect loops and chains across all layers, rules that can never match, and mistakes in the others. `sources` are bulk redirects to start from. */
async function findWarnings(
  routing: ProjectRouting,
  variables: Variables,
  sources: string[],
): Promise<RoutingWarning[]> {
  const host =
    routing.hostnames.find((name) => !isWildcard(name) && !routing.tableFor(name).domainRedirect) ??
    "localhost";
  const table = routing.tableFor(host);
  const found = new Map<string, RoutingWarning>();
  const follow = (request: RequestToRoute) => {
    const [key, warning] =
      redirectWarning(routing, {
        ...request,
        headers: { "x-forwarded-proto": "http", ...request.headers },
      }) ?? [];
    if (key && warning && !found.has(key)) found.set(key, warning);
  };

  for (const route of [table.rules, table.routes.beforeFiles, table.routes.afterFiles].flatMap(
    ({ all }) => all,
  )) {
    if (!route.enabled) continue;
    // Thousands of routes take seconds, and the control plane has other work.
    await setImmediate();
    const { program } = route.route;
    // The first request that shows a fault is the one that is quoted.
    const paths = [examplePath(program) ?? [], sampleMatches(program, SAMPLES_PER_ROUTE)].flat();
    const startsFreely = program.prefix === "";
    const targets = paths
      .map((path) => (startsFreely && !path.startsWith("/") ? `/${path}` : path))
      .filter((path) => path.startsWith("/"));
    const requests = targets.map((path) => sampleRequest(route.route, path, host));
    // A path with an empty or a dot segment is no fair example of what people ask for.
    if (route.route.type !== "transform")
      for (const request of requests) if (!/\/[/.]/.test(request.target)) follow(request);
    const cause = route.id && whyUnreachable(route, paths, requests, table);
    if (route.id && cause)
      found.set(route.id, {
        kind: "unreachable",
        message: `The rule "${route.name}" never takes effect: ${cause}.`,
        ruleIds: [route.id],
      });
    const rule = route.id && !cause ? routing.rules[route.position] : undefined;
    const mistake = rule && findMistakes(rule, variables).find(({ isMinor }) => !isMinor);
    if (mistake)
      found.set(rule.id, {
        kind: "mistake",
        message: `In the rule "${rule.name}": ${mistake.message}`,
        ruleIds: [rule.id],
      });
  }
  for (const [index, source] of sources.entries()) {
    if (index % 100 === 0) await setImmediate();
    const url = URL.parse(source, `http://${host}`);
    if (url) follow(sampleRequest({ has: [] }, url.pathname, url.hostname));
  }
  // Mending a loop mends a chain through the same redirects.
  for (const key of found.keys())
    if (key.startsWith("loop")) found.delete(key.replace("loop", "chain"));
  return [...found.values()].sort((a, b) => ORDER.indexOf(a.kind) - ORDER.indexOf(b.kind));
}

const SOURCES_FOLLOWED = 10_000;
const MAX_WARNINGS = 50;

export const warningsInput = z.object({
  ...projectInput,
  staged: z.enum(["rules", "redirects"]).default("rules"),
  mine: mineInput,
});

/** What would be wrong with the project's routing if its staged rules, or its staged redirects, were published. */
export async function routingWarnings(ctx: Context, raw: unknown): Promise<RoutingWarning[]> {
  const { staged, mine, ...input } = parseInput(warningsInput, raw);
  const { id } = await requireProject(ctx, input, "team:read");
  const routing = await loadRouting(ctx, id, { [staged]: true, mine });
  const sources = await sampleSources(ctx, id, SOURCES_FOLLOWED);
  return (await findWarnings(routing, await loadVariables(ctx, id), sources)).slice(
    0,
    MAX_WARNINGS,
  );
}

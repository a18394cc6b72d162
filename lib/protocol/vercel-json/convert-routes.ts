import { type GetRoutesProps, getTransformedRoutes } from "@vercel/routing-utils";
import { errorMessage } from "../errors";
import { LIMITS } from "../limits";
import { PatternTally } from "../pattern/route-patterns";
import { compileRoute } from "../routing/compile-route";
import { type DeploymentRoute, deploymentRouteSchema } from "../routing/route";
import { classifyRewrite, type FunctionHints } from "./function-rewrites";
import { ConfigError, formatPath, type JsonPath } from "./parse-json";
import type { Config } from "./schema";

type Warn = (warning: string) => void;
type Convert = (path: JsonPath, part: object, extra?: object) => DeploymentRoute[];
type Mark = (path: JsonPath, source: string, routes: DeploymentRoute[]) => DeploymentRoute[];

/** Converts one entry at a time, so that an error can name its entry. */
function convertEntry(
  tally: PatternTally,
  path: JsonPath,
  part: object,
  extra: object = {},
): DeploymentRoute[] {
  try {
    const { routes, error } = getTransformedRoutes(part as GetRoutesProps);
    if (error) throw new Error(error.message.replace(/^\w+ at index 0/, "It"));
    return (routes ?? []).flatMap((made) => {
      if ("handle" in made) return [];
      const parsed = deploymentRouteSchema.safeParse({ ...made, ...extra });
      if (!parsed.success) throw new Error("Its pattern, destination or a header is too long.");
      if ("src" in parsed.data) tally.add(compileRoute(parsed.data, "regex"));
      return [parsed.data];
    });
  } catch (error) {
    throw new ConfigError(path, errorMessage(error));
  }
}

function namesService(
  path: JsonPath,
  { destination }: { destination?: unknown },
  warn: Warn,
): boolean {
  if (typeof destination !== "object") return false;
  warn(`${formatPath(path)} is ignored: its destination is a service.`);
  return true;
}

/** Marks the rewrites that lead to a function, and warns of those that might. */
function functionMarker(hints: FunctionHints | undefined, warn: Warn): Mark {
  return (path, source, routes) =>
    routes.map((route) => {
      if (!hints || "handle" in route) return route;
      const kind = classifyRewrite(source, route, hints);
      if (kind === "unknown") {
        warn(
          `${formatPath(path)}: the origin is asked for ${route.dest?.slice(0, 100).toWellFormed()}, and not for the visitor's path. If that is a function, which on Vercel gets the visitor's path, write its file as the destination, as in /api/app.js. If the origin routes these paths itself, remove the entry.`,
        );
      }
      return kind === "function" ? { ...route, toFunction: true } : route;
    });
}

/** The entries of `routes`: those that deny, and those that come before and after the files. */
function convertPhases({ routes = [] }: Config, convert: Convert, mark: Mark, warn: Warn) {
  const denials: DeploymentRoute[] = [];
  const early: DeploymentRoute[] = [];
  const late: DeploymentRoute[] = [];
  let phase: DeploymentRoute[] | undefined = early;
  for (const [index, { mitigate, ...route }] of routes.entries()) {
    const path = ["routes", index];
    const src = route.src ?? route.source;
    if (route.handle !== undefined) {
      convert(path, { routes: [route] });
      phase = route.handle === "filesystem" ? late : undefined;
      if (!phase)
        warn(`${formatPath(path)}: the "${route.handle}" phase and its routes are ignored.`);
    } else if (mitigate) {
      const { has, missing, methods, caseSensitive } = route;
      const denial = { src, has, missing, methods, caseSensitive, status: 403 };
      denials.push(...convert(path, { routes: [denial] }).map((one) => ({ ...one, mitigate })));
    } else if (phase && !namesService(path, route, warn)) {
      phase.push(...mark(path, src ?? "", convert(path, { routes: [route] })));
    }
  }
  return { denials, early, late };
}

/** The routes in the order in which the edge tries them. `hints` are given for an origin. */
export function convertRoutes(
  config: Config,
  warn: Warn,
  hints?: FunctionHints,
): DeploymentRoute[] {
  const { cleanUrls, trailingSlash } = config;
  const { routes = [], redirects = [], headers = [], rewrites = [] } = config;
  const count = routes.length + redirects.length + headers.length + rewrites.length;
  if (count > LIMITS.routes) {
    throw new ConfigError(
      [],
      `There are ${count} routes, and the limit is ${LIMITS.routes}. Long lists of redirects go in bulkRedirectsPath.`,
    );
  }
  // `source` patterns mind case, and `routes` do so only when they ask to.
  const exact = { caseSensitive: true };
  const convert: Convert = convertEntry.bind(null, new PatternTally());
  const mark = functionMarker(hints, warn);
  const { denials, early, late } = convertPhases(config, convert, mark, warn);
  const before = [
    ...denials,
    ...convert(["cleanUrls"], { cleanUrls, trailingSlash }, exact),
    ...early,
    ...redirects.flatMap((entry, index) =>
      convert(["redirects", index], { redirects: [entry] }, exact),
    ),
    ...headers.flatMap((entry, index) => convert(["headers", index], { headers: [entry] }, exact)),
  ];
  for (const [index, entry] of rewrites.entries()) {
    const path = ["rewrites", index];
    if (namesService(path, entry, warn)) continue;
    const { respectOriginCacheControl } = entry;
    const made = convert(path, { rewrites: [entry] }, { ...exact, respectOriginCacheControl });
    late.push(...mark(path, entry.source, made));
  }
  const hasMarker = late.length > 0 || routes.some(({ handle }) => handle === "filesystem");
  return hasMarker ? [...before, { handle: "filesystem" }, ...late] : before;
}

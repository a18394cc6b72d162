import { type GetRoutesProps, getTransformedRoutes } from "@vercel/routing-utils";
import { errorMessage } from "../errors";
import { LIMITS } from "../limits";
import { compileRoute } from "../routing/compile-route";
import { PatternTally } from "../routing/pattern-tally";
import { type DeploymentRoute, deploymentRouteSchema } from "../routing/route";
import { ConfigError, formatPath, type JsonPath } from "./config-error";
import type { Config } from "./schema";

type Warn = (warning: string) => void;
type Convert = (path: JsonPath, part: object, extra?: object) => DeploymentRoute[];

/** Converts one entry at a time, so that whatever is wrong can be laid at that entry's door. */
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

/** The entries of `routes` that come before and after the files. */
function convertPhases({ routes = [] }: Config, convert: Convert, warn: Warn) {
  const early: DeploymentRoute[] = [];
  const late: DeploymentRoute[] = [];
  let phase: DeploymentRoute[] | undefined = early;
  for (const [index, route] of routes.entries()) {
    const path = ["routes", index];
    if (route.handle !== undefined) {
      convert(path, { routes: [route] });
      phase = route.handle === "filesystem" ? late : undefined;
      if (!phase)
        warn(`${formatPath(path)}: the "${route.handle}" phase and its routes are ignored.`);
    } else if (phase && !namesService(path, route, warn)) {
      phase.push(...convert(path, { routes: [route] }));
    }
  }
  return { early, late };
}

/** The routes in the order in which the edge tries them. */
export function convertRoutes(config: Config, warn: Warn): DeploymentRoute[] {
  const {
    cleanUrls,
    trailingSlash,
    routes = [],
    redirects = [],
    headers = [],
    rewrites = [],
  } = config;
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
  const { early, late } = convertPhases(config, convert, warn);
  const before = [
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
    late.push(...convert(path, { rewrites: [entry] }, { ...exact, respectOriginCacheControl }));
  }
  const hasMarker = late.length > 0 || routes.some(({ handle }) => handle === "filesystem");
  return hasMarker ? [...before, { handle: "filesystem" }, ...late] : before;
}

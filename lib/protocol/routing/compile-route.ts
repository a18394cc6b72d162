import type { Program } from "../pattern/program";
import { RouteError } from "../pattern/route-patterns";
import { type CompiledEdit, checkHeaderEdits, compileEdits } from "./compile-edits";
import { compileSource } from "./compile-source";
import { type CompiledCondition, compileCondition } from "./conditions";
import type { Flow, Route, Syntax } from "./route";
import { REDIRECT_STATUSES, type RouteType, routeType } from "./syntax";
import { parseTemplate, type Template, type Vocabulary } from "./template";

export { RouteError };

export interface CompiledRoute extends Flow {
  program: Program;
  /** The name of each group of `program`. */
  names: (string | null)[];
  has: CompiledCondition[];
  missing: CompiledCondition[];
  type: RouteType;
  /** What its texts can refer to. */
  vocabulary: Vocabulary;
  dest?: Template;
  status?: number;
  /** It outranks the action of any earlier rule. */
  denies: boolean;
  /** The captures that a rewrite adds to its query. */
  queryNames: string[];
  edits: CompiledEdit[];
  /** False if the route keeps its responses out of the cache. */
  cacheable: boolean;
}

/** `vercel.json` spells a redirect as a status with a `Location` header. */
function withLocationAsDest(route: Route): Route {
  const name = Object.keys(route.headers ?? {}).find((key) => key.toLowerCase() === "location");
  if (route.dest || !name || !REDIRECT_STATUSES.includes(route.status ?? 0)) return route;
  const { [name]: dest, ...headers } = route.headers ?? {};
  return { ...route, dest, headers };
}

function compileDest(dest: string, type: RouteType, vocabulary: Vocabulary): Template {
  const template = parseTemplate(dest, vocabulary);
  const refuse = (message: string) => new RouteError("dest", message);
  if (/\p{Cc}/u.test(dest))
    throw refuse("A destination cannot hold a line break or control character.");
  if (/^(javascript|data|vbscript):/i.test(dest.trim()))
    throw refuse("A destination cannot be a script.");

  const outline = template.map((part) => (typeof part === "string" ? part : "x")).join("");
  const unknown = vocabulary.colons ? /\/:([a-z_]\w*)/i.exec(outline)?.[1] : undefined;
  if (unknown)
    throw refuse(
      `The destination uses :${unknown}, which the path does not capture. Put :${unknown} in the path, or use a name that is there.`,
    );
  if (typeof template[0] !== "string") return template;

  const isHttp = /^https?:\/\/[^/]/i.test(outline);
  const host = outline.replace(/:x(?=\/|$)/, "");
  if (isHttp && (!URL.canParse(host) || new URL(host).username))
    throw refuse("The destination is not a valid URL, or holds a user name.");
  const leaves = /^([a-z][a-z0-9+.-]*:|\/\/)/i.test(outline);
  if (type === "rewrite" && leaves && !isHttp)
    throw refuse(
      "A rewrite leads to a path, or to an http or https URL. Start it with / or https://.",
    );
  return template;
}

/** A path-to-regexp rewrite that puts none of its named parameters in its path passes them all in the query. */
function namesForQuery(dest: Template, names: string[]): string[] {
  const queryAt = dest.findIndex((part) => typeof part === "string" && part.includes("?"));
  const inPath = queryAt === -1 ? dest : dest.slice(0, queryAt);
  return inPath.some(
    (part) => typeof part === "object" && "capture" in part && !/^\d/.test(part.capture),
  )
    ? []
    : names;
}

function turnsCachingOff({ op, key, values }: CompiledEdit): boolean {
  const isSwitch =
    Array.isArray(key) && key.join("").toLowerCase() === "x-vercel-enable-rewrite-caching";
  return isSwitch && op !== "delete" && values.flat().join() === "0";
}

/** Prepares a new route for matching. Throws a `RouteError` for anything that the edge could not run. */
export function compileRoute(given: Route & Flow, syntax: Syntax): CompiledRoute {
  checkHeaderEdits(given);
  return compileStoredRoute(given, syntax);
}

/**
 * A stored route may name a header that has been reserved since. It still runs, without that edit.
 * `asFile` is for a static deployment, whose requests are spelled as its files are.
 */
export function compileStoredRoute(
  given: Route & Flow,
  syntax: Syntax,
  asFile = false,
): CompiledRoute {
  const route = withLocationAsDest(given);
  const { program, names } = compileSource(route.src, syntax, !route.caseSensitive, asFile);
  const has =
    route.has?.map((condition, index) => compileCondition(condition, `has.${index}`)) ?? [];
  const missing =
    route.missing?.map((condition, index) => compileCondition(condition, `missing.${index}`)) ?? [];

  const named = [
    ...new Set([
      ...names.filter((name) => name !== null),
      ...has.flatMap((condition) => condition.names),
    ]),
  ];
  const numbers = syntax === "equals" ? [] : ["0", ...names.map((_, index) => String(index + 1))];
  const captures = [...named, ...numbers].sort((a, b) => b.length - a.length);
  const vocabulary = { captures, variables: route.env ?? [], colons: syntax === "path-to-regexp" };
  const edits = compileEdits(route, vocabulary);
  const type = routeType(route);
  const dest = route.dest ? compileDest(route.dest, type, vocabulary) : undefined;

  return {
    program,
    names,
    has,
    missing,
    type,
    vocabulary,
    dest,
    status: route.status,
    denies: route.mitigate !== undefined,
    queryNames: dest && type === "rewrite" && vocabulary.colons ? namesForQuery(dest, named) : [],
    edits,
    cacheable: route.respectOriginCacheControl !== false && !edits.some(turnsCachingOff),
    continue: given.continue,
    check: given.check,
    toFunction: given.toFunction,
    methods: given.methods?.map((method) => method.toUpperCase()),
  };
}

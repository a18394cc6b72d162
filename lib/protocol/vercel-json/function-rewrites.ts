/**
 * On Vercel, a rewrite to a function only picks the function, which still gets the visitor's path. An
 * origin does not say which of its paths are functions, so this reads it from `vercel.json`.
 */
import { z } from "zod";
import type { Route } from "../routing/route";
import { routeType } from "../routing/syntax";

const CODE_FILE = /\.([cm]?[jt]s|[jt]sx|py|go|rb|php|rs)$/;
const IN_API = /^api(\/|$)/;
const NO_FUNCTION_BUILDER = /^@(vercel|now)\/(static|next)/;
/** How a pattern says "all that is below": `(.*)`, `.+`, `:path(.*)` or `:path*`. */
const WILDCARD = /^(:\w+[*+]|(:\w+)?\(?(\?<\w+>)?\/?\.[*+]\)?\??)\$?$/;
/** What `/((?!static/).*)` leaves out. */
const EXCEPTIONS = /\(\?!.*\)(?=\.[*+])/;
const MAX_DECLARED = 200;

/** Lenient, since Selvedge builds nothing and only takes hints from these. */
const hintsSchema = z.object({
  framework: z.unknown().optional(),
  functions: z.record(z.string(), z.unknown()).catch({}),
  builds: z.array(z.object({ src: z.string(), use: z.string() })).catch([]),
});

export interface FunctionHints {
  /** The files and globs that `functions` and `builds` name, less their extensions. */
  declared: string[];
  /** Its server has `/api` routes of its own, and finds them by the rewritten path. */
  isNext: boolean;
}

function stem(file: string): string {
  return file
    .replace(/^\.?\//, "")
    .replace(CODE_FILE, "")
    .replace(/(^|\/)(index)?$/, "");
}

/** `config` is the file as written, with the keys that Selvedge does not act on. */
export function readFunctionHints(config: unknown): FunctionHints {
  const { framework, functions = {}, builds = [] } = hintsSchema.safeParse(config).data ?? {};
  const built = builds.filter(({ use }) => !NO_FUNCTION_BUILDER.test(use)).map(({ src }) => src);
  return {
    declared: [...Object.keys(functions), ...built].slice(0, MAX_DECLARED).map(stem),
    isNext: framework === "nextjs" || builds.some(({ use }) => /^@(vercel|now)\/next/.test(use)),
  };
}

/** A glob such as `*.js` says nothing of a path with no extension, unless that is in `api/`. */
function isDeclared(path: string, { declared }: FunctionHints): boolean {
  return declared.some((name) => {
    const globAt = name.search(/[*{]/);
    if (globAt === -1) return name === stem(path);
    return (IN_API.test(path) || CODE_FILE.test(path)) && path.startsWith(name.slice(0, globAt));
  });
}

/** Whether the source takes the whole site, or a whole folder that the destination is in. */
function isCatchAll(source: string, path: string): boolean {
  const [, folder = "", rest = ""] = /^\^?\/?([\w/-]*)(.*)/.exec(source) ?? [];
  return WILDCARD.test(rest.replace(EXCEPTIONS, "")) && `${path}/`.startsWith(folder);
}

/** What a route leads to at an origin. `source` is its pattern as written. */
export function classifyRewrite(
  source: string,
  route: Route & { continue?: boolean },
  hints: FunctionHints,
): "function" | "unknown" | "other" {
  const { dest = "", transforms = [] } = route;
  const setsPath = transforms.some(({ type }) => type === "request.path");
  if (routeType(route) !== "rewrite" || setsPath || /^(https?:|\$)/i.test(dest)) return "other";
  const path = dest.replace(/^\.?\/|[?#].*/gs, "");
  const inApi = IN_API.test(path) && (!hints.isNext || CODE_FILE.test(path));
  // Captures pick among many functions, which the origin could not do from the visitor's path.
  if (path.includes("$")) return inApi ? "unknown" : "other";

  const catchesAll = isCatchAll(source, path);
  const isFunction =
    isDeclared(path, hints) ||
    (CODE_FILE.test(path) && (inApi || catchesAll)) ||
    (inApi && (catchesAll || stem(path) === "api"));
  if (isFunction) return route.continue ? "unknown" : "function";
  return inApi || catchesAll ? "unknown" : "other";
}

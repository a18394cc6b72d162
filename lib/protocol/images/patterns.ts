import { normalisePath, PARENT_SEGMENT } from "../http/url-text";
import { BudgetExceeded, matchPattern } from "../pattern/match";
import { MAX_INSTRUCTIONS, type Program } from "../pattern/program";
import { compileField, PatternTally, RouteError } from "../pattern/route-patterns";
import { escapeRegex } from "../text/plain-text";
import type { ImagesConfig } from "./config";
import type { ImageSource } from "./source";

const STEPS_PER_SOURCE = 1_000_000;

type Field = "hostname" | "pathname";
type Pattern = Partial<NonNullable<ImagesConfig["remotePatterns"]>[number]>;

/**
 * Patterns are regular expressions, with two exceptions. A glob copied from `next.config` is read
 * as one, and the dots of a plain host name are dots, lest `img.acme.com` allow `img-acme.com`.
 */
function toRegex(field: Field, pattern: string): string {
  const isGlob = field === "hostname" ? /^[\w*-]+(\.[\w*-]+)*(?<!\.\*)$/ : /^[^^(\\]*(\*\*|\/\*)/;
  if (!isGlob.test(pattern)) return pattern;
  const segment = field === "hostname" ? "[^.]*" : "[^/]*";
  return pattern
    .split("**")
    .map((part) => part.split("*").map(escapeRegex).join(segment))
    .join(".*");
}

/** The program for a pattern, or why there is none. */
function compile(field: Field, pattern: string): Program | RouteError {
  try {
    return compileField(field, toRegex(field, pattern), field === "hostname");
  } catch (error) {
    if (error instanceof RouteError) return error;
    throw error;
  }
}

/** A sentence for each pattern that cannot be run. It throws a `RouteError` if they are too large together. */
export function patternWarnings(config: ImagesConfig): string[] {
  const tally = new PatternTally();
  return (["localPatterns", "remotePatterns"] as const).flatMap((list) =>
    (config[list] ?? []).flatMap((pattern: Pattern, index) =>
      (["hostname", "pathname"] as const).flatMap((field) => {
        if (pattern[field] === undefined) return [];
        const result = compile(field, pattern[field]);
        const hasFailed = result instanceof RouteError;
        // One that failed may have been compiled up to the limit first.
        tally.count(hasFailed ? MAX_INSTRUCTIONS : result.instructions.length);
        return hasFailed
          ? [`images.${list}[${index}].${field} allows nothing. ${result.message}`]
          : [];
      }),
    ),
  );
}

const compiled = new WeakMap<Pattern, Partial<Record<Field, Program | RouteError>>>();

function matches(pattern: Pattern, url: URL, budget: { steps: number }): boolean {
  const programs = compiled.get(pattern) ?? {};
  compiled.set(pattern, programs);
  const allows = (field: Field, text: string) => {
    if (pattern[field] === undefined) return true;
    programs[field] ??= compile(field, pattern[field]);
    const program = programs[field];
    return !(program instanceof RouteError) && matchPattern(program, text, budget) !== undefined;
  };
  const { protocol, port = url.port, search = url.search } = pattern;
  return (
    (protocol === undefined || `${protocol}:` === url.protocol) &&
    port === url.port &&
    search === url.search &&
    allows("hostname", url.hostname) &&
    allows("pathname", normalisePath(url.pathname))
  );
}

export function isAllowedSource(config: ImagesConfig, { isLocal, url }: ImageSource): boolean {
  // An encoded `..` would match a folder's pattern, and some servers would then leave the folder.
  if (PARENT_SEGMENT.test(url.pathname)) return false;
  if (isLocal ? !config.localPatterns : config.domains?.includes(url.hostname)) return true;
  const budget = { steps: STEPS_PER_SOURCE };
  const patterns: Pattern[] = (isLocal ? config.localPatterns : config.remotePatterns) ?? [];
  try {
    return patterns.some((pattern) => matches(pattern, url, budget));
  } catch (error) {
    if (error instanceof BudgetExceeded) return false;
    throw error;
  }
}

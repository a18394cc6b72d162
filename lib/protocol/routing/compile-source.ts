import { sourceToRegex } from "@vercel/routing-utils";
import { errorMessage } from "../errors";
import { normalisePath } from "../http/url-text";
import type { Program } from "../pattern/program";
import { compileField, RouteError } from "../pattern/route-patterns";
import { escapeRegex } from "../text/plain-text";
import { normaliseSource } from "./normalise-source";
import type { Syntax } from "./route";

function toRegex(src: string, syntax: Syntax): { src: string; segments?: string[] } {
  if (syntax === "regex") return { src };
  if (!src.startsWith("/") && (syntax === "equals" || !/^[({:]/.test(src)))
    throw new RouteError("src", "A path starts with a slash.");
  if (syntax === "equals") {
    if (/[?#]/.test(src))
      throw new RouteError(
        "src",
        "A path holds no query or fragment. Add a condition on the query instead.",
      );
    return { src: escapeRegex(normalisePath(src)) };
  }
  try {
    return sourceToRegex(src);
  } catch (error) {
    const hint = /(^|\/)\*/.test(src)
      ? " For the rest of a path, write /:path* in place of /*."
      : "";
    throw new RouteError("src", `The pattern is not valid: ${errorMessage(error)}.${hint}`);
  }
}

/** A route's `src` as a program, with the name of each of its groups. */
export function compileSource(
  src: string,
  syntax: Syntax,
  ignoreCase: boolean,
  asFile = false,
): { program: Program; names: (string | null)[] } {
  const regex = toRegex(src, syntax);
  const program = compileField("src", normaliseSource(regex.src, asFile), ignoreCase);
  return {
    program,
    names:
      regex.segments?.map((name) => (name === "__UN_NAMED_SEGMENT__" ? null : name)) ??
      program.groups,
  };
}

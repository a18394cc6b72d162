import { sourceToRegex } from "@vercel/routing-utils";
import { errorMessage } from "../errors";
import {
  encodeComponent,
  normaliseEscapes,
  normalisePath,
  removeDotSegments,
  respellAsFile,
} from "../http/url-text";
import type { Program } from "../pattern/program";
import { compileField, RouteError } from "../pattern/route-patterns";
import { escapeRegex } from "../text/plain-text";
import type { Syntax } from "./route";

/** A class, a run of escapes with no quantifier, a character that a URL cannot hold, or any other pair with a backslash. */
const TOKEN = /\[(?:\\.|[^\]\\])*\]|((?:\\?%[0-9a-fA-F]{2}(?![?*+{]))+)|\\?([^\x21-\x7e])|\\./gsu;
/** The whole segments of plain text with which a pattern starts. */
const LITERAL_HEAD = /^(\^?)((?:\\?\/(?:[\w%~-]|\\[.-])*)+)(?=\$?$|\\?\/(?![?*+{])|\(\?:\\?\/)/;

/** A backreference or a count must not swallow what was decoded, as `\1` would a digit. */
function respell(run: string, asFile: boolean): string {
  const written = run.replaceAll("\\", "");
  const normal = normaliseEscapes(asFile ? respellAsFile(written) : written);
  return /^\d/.test(normal) ? `(?:${escapeRegex(normal)})` : escapeRegex(normal);
}

/** Dot segments are removed only from a pattern's head. Further on, as in `.*\/\.\./.*`, a dot segment is what the pattern is looking for. */
function normaliseHead(regex: string): string {
  const [whole = "", anchor, head = ""] = LITERAL_HEAD.exec(regex) ?? [];
  const written = head.replaceAll("\\", "");
  if (!/\/\.\.?(\/|$)/.test(written)) return regex;
  const rest = regex.slice(whole.length);
  const normal = removeDotSegments(written);
  if (/^\$?$/.test(rest)) return anchor + escapeRegex(normal) + rest;
  // With nothing left of its head, the pattern would take the whole site.
  return normal === "/" ? regex : anchor + escapeRegex(normal.replace(/\/$/, "")) + rest;
}

/**
 * Patterns meet a path in its normal form (RFC 3986 §6.2.2), so this puts their literal text in that form
 * too: `/café` and `/caf%c3%a9` match `/caf%C3%A9`. Classes are left alone. `asFile` is for a static
 * deployment, where paths are also spelled as `respellAsFile` does.
 */
function normaliseSource(regex: string, asFile: boolean): string {
  const respelled = (asFile ? regex.normalize() : regex).replace(
    TOKEN,
    (whole, escapes?: string, character?: string) => {
      if (escapes !== undefined) return respell(escapes, asFile);
      return character === undefined ? whole : `(?:${encodeComponent(character)})`;
    },
  );
  return normaliseHead(respelled);
}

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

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

export const NO_QUERY = "A path holds no query or fragment. Add a condition on the query instead.";

/** What is wrong with a path-to-regexp pattern and how to mend it, given its parser's complaint. */
function explainPattern(src: string, complaint: string): string {
  const at = Number(/ at (\d+)/.exec(complaint)?.[1]);
  if (complaint.includes("MODIFIER")) {
    if (src[at] === "?") return NO_QUERY;
    if (src[at] === "+") return "A + can only follow a :name. Write \\+ for the sign itself.";
    const mended = `${src.slice(0, at)}:path(.*)${src.slice(at + 1).replace(/^\*+/, "")}`;
    return `A * can only follow a :name. For any text, write ${mended}`;
  }
  if (complaint.includes("parameter name"))
    return "A colon starts a name, as in :slug. Write \\: for the colon itself.";
  if (complaint.includes("cannot start with"))
    return "A group cannot start with a question mark. Put it inside another, as in /((?!api/).*).";
  if (complaint.includes("Capturing groups"))
    return "One group cannot capture inside another. Write the inner one as (?:…).";
  if (complaint.includes("Unbalanced"))
    return "A ( is never closed. Add a ), or write \\( for the bracket itself.";
  if (complaint.includes("Missing pattern"))
    return "The brackets are empty. Write (.*) for any text, or remove them.";
  if (/OPEN|CLOSE/.test(complaint))
    return "Braces go in pairs, around at most one :name. Write \\{ and \\} for the braces themselves.";
  return "A group in the pattern is not a regular expression. Write (.*) for any text, and put \\ before each sign that stands for itself.";
}

function toRegex(src: string, syntax: Syntax): { src: string; segments?: string[] } {
  if (syntax === "regex") return { src };
  if (!src.startsWith("/") && (syntax === "equals" || !/^[({:]/.test(src)))
    throw new RouteError("src", "A path starts with a slash.");
  if (syntax === "equals") {
    if (/[?#]/.test(src)) throw new RouteError("src", NO_QUERY);
    return { src: escapeRegex(normalisePath(src)) };
  }
  try {
    return sourceToRegex(src);
  } catch (error) {
    throw new RouteError("src", explainPattern(src, errorMessage(error)));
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

/** Patterns meet a request's path in its normal form (RFC 3986 §6.2.2), so their literal text is put in that form too. */

import {
  encodeComponent,
  normaliseEscapes,
  removeDotSegments,
  respellAsFile,
} from "../http/url-text";
import { escapeRegex } from "../text/plain-text";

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
 * Makes `/café` and `/caf%c3%a9` match `/caf%C3%A9`. Classes are left alone. `asFile` is for a static
 * deployment, where paths are also spelled as `respellAsFile` does.
 */
export function normaliseSource(regex: string, asFile: boolean): string {
  const respelled = (asFile ? regex.normalize() : regex).replace(
    TOKEN,
    (whole, escapes?: string, character?: string) => {
      if (escapes !== undefined) return respell(escapes, asFile);
      return character === undefined ? whole : `(?:${encodeComponent(character)})`;
    },
  );
  return normaliseHead(respelled);
}

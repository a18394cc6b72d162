import { fieldError } from "../errors";
import { LIMITS } from "../limits";
import { REDIRECT_STATUSES, type Redirect } from "./redirect";

export type Field = keyof Redirect | "permanent";
export type RawRedirect = Partial<Record<Field, unknown>>;

const TRUE_WORDS = new Set(["true", "t", "yes", "y", "1", "wahr", "vrai", "verdadero"]);
const FALSE_WORDS = new Set(["false", "f", "no", "n", "0", "falsch", "faux", "falso"]);
const FLAG_NAMES: Record<string, string> = {
  caseSensitive: "Matching letter case",
  preserveQueryParams: "Keeping the query",
};
/** What a spreadsheet adds to a 0 or a 1, as in `1.0` and `1.00E+00`. */
const ZERO_FRACTION = /(?<=^[01])([.,]0+)?(e\+?0+)?$/;
/** As a number, a spreadsheet's `301.0` or `3.01E+02`, or with its name as in `301 Moved Permanently`. */
const STATUS = /^(\d{3}|\d\.\d+[eE]\+?0?2)(?:[.,]0+|\s[\p{L}\s()-]+)?$/u;

export function quoted(value: unknown): string {
  const text = JSON.stringify(value);
  return text.length > 80 ? `${text.slice(0, 80).toWellFormed()}…` : text;
}

function invalid(field: string, message: string) {
  return fieldError("bad_request", field, message);
}

export function isBlank(value: unknown): boolean {
  return value === undefined || value === null || (typeof value === "string" && !value.trim());
}

export function parseAddress(field: "source" | "destination", value: unknown): string {
  if (isBlank(value)) throw invalid(field, `The ${field} is missing.`);
  if (typeof value !== "string")
    throw invalid(field, `The ${field} must be text, not ${quoted(value)}.`);
  const text = value.trim();
  if (text.length > LIMITS.redirectCharacters)
    throw invalid(field, `The ${field} has more than ${LIMITS.redirectCharacters} characters.`);
  if (/[\p{Cc}\p{Cs}\u200b\ufeff\ufffd]/u.test(text)) {
    throw invalid(
      field,
      `The ${field} ${quoted(text)} holds a line break, or an invisible or damaged character.`,
    );
  }
  if (text[0] !== "/" && !(/^https?:\/\/[^/\\]/i.test(text) && URL.canParse(text))) {
    throw invalid(
      field,
      `The ${field} ${quoted(text)} must be a path that starts with / or a full http(s) URL.`,
    );
  }
  return text;
}

/** True or false in any of their usual spellings, and nothing for any other value. */
export function readFlag(value: unknown): boolean | undefined {
  const word =
    typeof value === "object" ? "" : `${value}`.trim().toLowerCase().replace(ZERO_FRACTION, "");
  return TRUE_WORDS.has(word) || (FALSE_WORDS.has(word) ? false : undefined);
}

export function parseFlag(field: string, value: unknown): boolean {
  const flag = isBlank(value) ? false : readFlag(value);
  if (flag !== undefined) return flag;
  throw invalid(
    field,
    `${FLAG_NAMES[field] ?? field} must be true or false, not ${quoted(value)}.`,
  );
}

export function parseStatus({ statusCode, permanent }: RawRedirect): number {
  const implied = parseFlag("permanent", permanent) ? 308 : 307;
  if (isBlank(statusCode)) return implied;
  const given = typeof statusCode === "object" ? null : STATUS.exec(`${statusCode}`.trim());
  const known = REDIRECT_STATUSES.find((code) => code === Number(given?.[1]));
  if (known) return known;
  throw invalid(
    "statusCode",
    `The status code must be one of ${REDIRECT_STATUSES.join(", ")}, not ${quoted(statusCode)}.`,
  );
}

/** Whether a source was probably meant to match many paths, as `/blog/*`, `/docs/:path` and `/p/(.+)` are. */
export function looksLikePattern(source: string): boolean {
  return /\*|\/:[a-z_]|^\^|\(\.\+\)|\\[dw.]|\[\^\/\]|\[0-9\]/i.test(source);
}

/** Whether a destination's path has a `*`, `:name` or `$1`, which only a routing rule fills in. */
export function hasPlaceholder(destination: string): boolean {
  return /^[^?#]*?(\*|\/:[a-z_]|\$\d)/i.test(destination);
}

/** What is valid in these members of a redirect but surely not meant, as a sentence for each field. */
export function findPatternMistakes({ source, destination }: RawRedirect): Record<string, string> {
  const cure = "Use a routing rule for many paths, or write %2A, %3A or %24 for the sign itself.";
  return {
    ...(typeof source === "string" &&
      looksLikePattern(source) && {
        source: `A redirect matches one exact path, and no pattern. ${cure}`,
      }),
    ...(typeof destination === "string" &&
      hasPlaceholder(destination) && {
        destination: `A redirect's destination is sent as it is, and nothing is filled in. ${cure}`,
      }),
  };
}

/** Validates one redirect, wherever it came from. It runs a million times for a file, hence no schema. */
export function parseRedirect(raw: RawRedirect): Redirect {
  const source = parseAddress("source", raw.source);
  if (/[?#]/.test(source)) {
    throw invalid(
      "source",
      `The source ${quoted(source)} has a query or a fragment, and only the path is matched. Remove it, or use a routing rule to match a query.`,
    );
  }
  return {
    source,
    destination: parseAddress("destination", raw.destination),
    statusCode: parseStatus(raw),
    caseSensitive: parseFlag("caseSensitive", raw.caseSensitive),
    preserveQueryParams: parseFlag("preserveQueryParams", raw.preserveQueryParams),
    query: parseFlag("query", raw.query),
  };
}

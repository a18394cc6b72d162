import { z } from "zod";
import { SelvedgeError } from "@/lib/protocol/errors";
import { LIMITS } from "@/lib/protocol/limits";
import { formatCount } from "@/lib/protocol/text/counts";
import { wordIssue } from "./word-issue";

const MAX_FIELDS_NAMED = 50;
/** Past this many values, a list of every fault would take more memory than it is worth. */
const MAX_VALUES_REPORTED = 5000;

export function tooManyValues(): SelvedgeError {
  return new SelvedgeError(
    "bad_request",
    `JSON may hold at most ${formatCount(LIMITS.apiValues)} values.`,
  );
}

function checkText(text: string): void {
  if (!text.includes("\0") && text.isWellFormed()) return;
  throw new SelvedgeError(
    "bad_request",
    "Text may not hold a NUL character or half a surrogate pair.",
  );
}

/**
 * Refuses input that is too large or deep for any schema, and text that PostgreSQL cannot store.
 * Returns how many values there are.
 */
function countStorable(value: unknown, depth = 1, counted = 0): number {
  if (counted > LIMITS.apiValues) throw tooManyValues();
  if (typeof value === "string") checkText(value);
  let count = counted + 1;
  if (typeof value !== "object" || value === null) return count;
  if (depth > LIMITS.apiNestingLevels) {
    throw new SelvedgeError(
      "bad_request",
      `JSON may be nested at most ${LIMITS.apiNestingLevels} levels deep.`,
    );
  }
  if (!Array.isArray(value)) Object.keys(value).forEach(checkText);
  for (const member of Object.values(value)) count = countStorable(member, depth + 1, count);
  return count;
}

export function checkStorable(value: unknown): void {
  countStorable(value);
}

/** `safeParse` for a value from outside. Of a large one it reports only the first faults. */
export function parseStorable<Schema extends z.ZodType>(
  schema: Schema,
  value: unknown,
  error?: z.core.$ZodErrorMap,
): z.ZodSafeParseResult<z.output<Schema>> {
  // Zod sets this option for `z.validate`, and leaves it out of its types.
  const options: object = { error, abortEarly: countStorable(value) > MAX_VALUES_REPORTED };
  return schema.safeParse(value, options);
}

/** Validates an operation's input. The error names the first field at fault and carries the others. */
export function parseInput<Schema extends z.ZodType>(
  schema: Schema,
  raw: unknown,
): z.output<Schema> {
  const result = parseStorable(schema, raw, wordIssue);
  if (result.success) return result.data;

  const fields: Record<string, string> = {};
  for (const issue of result.error.issues.slice(0, MAX_FIELDS_NAMED)) {
    const { path } = issue;
    const { message } = (issue.code === "invalid_key" && issue.issues[0]) || issue;
    // Under its whole path, for a nested form, and under its first part, for a flat one.
    for (const name of [path.join("."), String(path[0] ?? "")]) fields[name || "input"] ??= message;
  }
  const [field, message] = Object.entries(fields)[0] ?? [];
  throw new SelvedgeError("bad_request", `Invalid \`${field}\`: ${message}`, { fields });
}

/** A name for people to read, on one line. */
export function displayName(what: string) {
  return z
    .string({ error: `Enter ${what}.` })
    .trim()
    .min(1, `Enter ${what}.`)
    .max(64, "Use at most 64 characters.")
    .regex(/^\P{Cc}*$/u, "Use one line, with no control characters.");
}

export const emailAddress = z
  .string({ error: "Enter an email address." })
  .trim()
  .toLowerCase()
  .pipe(z.email("Enter an email address.").max(254));

export const httpUrl = z
  .url({ protocol: /^https?$/, error: "Use a full http or https URL." })
  .max(2048, "Use at most 2048 characters.")
  .refine(
    (text) => !/^[^/]*\/\/[^/?#]*@/.test(text),
    "Leave the user name and password out of the URL.",
  );

export function wholeNumber(least: number, most: number) {
  const rule = `Use a whole number from ${least} to ${formatCount(most)}.`;
  return z.int(rule).min(least, rule).max(most, rule);
}

import type { z } from "zod";
import { SelvedgeError } from "@/lib/protocol/errors";
import { LIMITS } from "@/lib/protocol/limits";

const MAX_FIELDS_NAMED = 50;

/** Refuses what no schema should have to think of, and what PostgreSQL cannot store. */
export function checkStorable(value: unknown, depth = 1): void {
  if (typeof value === "string" && (value.includes("\0") || !value.isWellFormed())) {
    throw new SelvedgeError(
      "bad_request",
      "Text may not hold a NUL character or half a surrogate pair.",
    );
  }
  if (typeof value !== "object" || value === null) return;
  if (depth > LIMITS.apiNestingLevels) {
    throw new SelvedgeError(
      "bad_request",
      `JSON may be nested at most ${LIMITS.apiNestingLevels} levels deep.`,
    );
  }
  for (const member of Object.entries(value).flat()) checkStorable(member, depth + 1);
}

/** Validates an operation's input. The error names the first field at fault and carries the others. */
export function parseInput<Schema extends z.ZodType>(
  schema: Schema,
  raw: unknown,
): z.output<Schema> {
  checkStorable(raw);
  const result = schema.safeParse(raw);
  if (result.success) return result.data;

  const fields: Record<string, string> = {};
  for (const { path, message } of result.error.issues.slice(0, MAX_FIELDS_NAMED)) {
    // Under its whole path, for a nested form, and under its first part, for a flat one.
    for (const name of [path.join("."), String(path[0] ?? "")]) fields[name || "input"] ??= message;
  }
  const [field, message] = Object.entries(fields)[0] ?? [];
  throw new SelvedgeError("bad_request", `Invalid \`${field}\`: ${message}`, { fields });
}

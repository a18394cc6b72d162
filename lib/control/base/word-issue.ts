import type { z } from "zod";

const TYPES: Record<string, string> = {
  string: "text",
  number: "a number",
  int: "a whole number",
  boolean: "true or false",
  array: "a list",
  object: "an object",
  record: "an object",
  date: "a date",
};

const FORMATS: Record<string, string> = {
  email: "an email address",
  url: "a full URL, such as https://example.com",
  datetime: "a time such as 2030-01-31T12:00:00Z",
  date: "a date such as 2030-01-31",
};

function amount(origin: string, limit: number | bigint): string {
  const unit = { string: " character", array: " item", set: " item" }[origin];
  return unit ? `${limit}${unit}${limit === 1 ? "" : "s"}` : `${limit}`;
}

/** A sentence in place of Zod's own message, for a check whose schema gives none. */
export const wordIssue: z.core.$ZodErrorMap = (issue) => {
  switch (issue.code) {
    case "invalid_type":
      if (issue.input === undefined) return "This is required.";
      return `Use ${TYPES[issue.expected] ?? "another kind of value"}.`;
    case "too_big":
      return `Use ${issue.inclusive ? "at most" : "less than"} ${amount(issue.origin, issue.maximum)}.`;
    case "too_small":
      if (issue.origin === "string" && issue.minimum === 1) return "This is required.";
      return `Use ${issue.inclusive ? "at least" : "more than"} ${amount(issue.origin, issue.minimum)}.`;
    case "invalid_value":
      return `Use ${new Intl.ListFormat("en-GB", { type: "disjunction" }).format(issue.values.map(String))}.`;
    case "invalid_format":
      return FORMATS[issue.format] ? `Use ${FORMATS[issue.format]}.` : "This is not well formed.";
    case "not_multiple_of":
      return `Use a multiple of ${issue.divisor}.`;
    case "unrecognized_keys":
      return `Leave out ${issue.keys.join(", ")}.`;
    default:
      return "This value is not allowed here.";
  }
};

import { isDeepStrictEqual } from "node:util";
import { SelvedgeError } from "@/lib/protocol/errors";
import { BudgetExceeded, matchPattern } from "@/lib/protocol/pattern/match";
import { compilePattern, PatternError } from "@/lib/protocol/pattern/program";
import {
  type FormMode,
  holds,
  type Metadata,
  type MetadataSchema,
  type MetadataValue,
  type Option,
  optionsOf,
  type Property,
  withDefaults,
} from "./metadata-schema";

export const REQUIRED = "This is required.";
const PATTERN_STEPS = 1_000_000;

type Limits = NonNullable<Property["items"]> | Property;

/** A pattern comes from a provider, so it runs in linear time. One that cannot is left for the provider to apply. */
function fits(pattern: string, text: string): boolean {
  try {
    const program = compilePattern(`[^]*?(?:${pattern})[^]*`, false);
    return matchPattern(program, text, { steps: PATTERN_STEPS }) !== undefined;
  } catch (error) {
    if (error instanceof PatternError || error instanceof BudgetExceeded) return true;
    throw error;
  }
}

function textProblem({ minLength = 0, maxLength = Infinity, pattern }: Limits, text: string) {
  const { length } = [...text];
  if (length < minLength) return `Use at least ${minLength} characters.`;
  if (length > maxLength) return `Use at most ${maxLength} characters.`;
  return pattern && !fits(pattern, text) ? `Match the pattern ${pattern}.` : undefined;
}

function numberProblem(limits: Limits, value: number) {
  const { minimum = -Infinity, maximum = Infinity } = limits;
  const { exclusiveMinimum = -Infinity, exclusiveMaximum = Infinity } = limits;
  if (limits.type === "integer" && !Number.isInteger(value)) return "Enter a whole number.";
  if (value < minimum) return `Enter ${minimum} or more.`;
  if (value > maximum) return `Enter ${maximum} or less.`;
  if (value <= exclusiveMinimum) return `Enter more than ${exclusiveMinimum}.`;
  return value >= exclusiveMaximum ? `Enter less than ${exclusiveMaximum}.` : undefined;
}

function scalarProblem(limits: Limits, value: MetadataValue, options?: Option[]) {
  const allowed = options
    ?.filter(({ disabled }) => !disabled)
    .map((option) => String(option.value));
  if (allowed && !allowed.includes(String(value))) return `Choose one of: ${allowed.join(", ")}.`;
  if (limits.type === "boolean")
    return typeof value === "boolean" ? undefined : "Use true or false.";
  if (limits.type === "string")
    return typeof value === "string" ? textProblem(limits, value) : "Enter text.";
  return typeof value === "number" ? numberProblem(limits, value) : "Enter a number.";
}

function valueProblem(property: Property, value: MetadataValue, mode: FormMode) {
  const options = optionsOf(property, mode);
  if (property.type !== "array") return scalarProblem(property, value, options);
  if (!Array.isArray(value)) return "Give a list.";
  const { items = { type: "string" }, minItems = 0, maxItems = Infinity } = property;
  if (value.length < minItems) return `Choose at least ${minItems}.`;
  if (value.length > maxItems) return `Choose at most ${maxItems}.`;
  return value.map((item) => scalarProblem(items, item, options)).find(Boolean);
}

function problemOf(schema: MetadataSchema, key: string, value?: MetadataValue, before?: object) {
  const property = Object.hasOwn(schema.properties, key) ? schema.properties[key] : undefined;
  if (value === undefined || (value === "" && schema.required?.includes(key))) return REQUIRED;
  if (!property)
    return schema.additionalProperties === false ? "There is no such setting." : undefined;
  if (before && holds(property["ui:read-only"], "update")) return "This cannot be changed.";
  return valueProblem(property, value, before ? "update" : "create");
}

/**
 * The metadata with its defaults, or an error that names each field as `metadata.<key>`. In an
 * update, a value that is as it was `before` stands, since the provider may have chosen it.
 */
export function checkMetadata(
  schema: MetadataSchema,
  given: Metadata,
  before?: Record<string, unknown>,
): Metadata {
  const metadata = before ? given : withDefaults(schema, given);
  const keys = new Set([...Object.keys(metadata), ...(before ? [] : (schema.required ?? []))]);
  const problems = [...keys].flatMap((key) => {
    if (before && isDeepStrictEqual(before[key], metadata[key])) return [];
    const problem = problemOf(schema, key, metadata[key], before);
    return problem ? [[`metadata.${key}`, problem] as const] : [];
  });
  if (!problems[0]) return metadata;
  throw new SelvedgeError("bad_request", `Invalid \`${problems[0][0]}\`: ${problems[0][1]}`, {
    fields: Object.fromEntries(problems),
  });
}

/** What a firewall condition can test, with which operators, and against which values. */

import { isAddress, isAddressRange } from "../http/addresses";
import { compilePattern, PatternError, type Program } from "../pattern/program";
import { continentOf } from "../regions/countries";
import { conditionValues } from "./values";

export const LOCATION_TYPES = [
  "geo_continent",
  "geo_country",
  "geo_country_region",
  "geo_city",
  "geo_as_number",
] as const;
/** These name what they test in `key`. */
export const KEYED_TYPES = ["header", "query", "cookie"] as const;
export const CONDITION_TYPES = [
  "path",
  "raw_path",
  "host",
  "method",
  ...KEYED_TYPES,
  "user_agent",
  "ip_address",
  "protocol",
  "scheme",
  "environment",
  "region",
  ...LOCATION_TYPES,
] as const;
export type ConditionType = (typeof CONDITION_TYPES)[number];

const EQUALITY = ["eq", "neq", "inc", "ninc"] as const;
const TEXT = [...EQUALITY, "pre", "suf", "sub", "re"] as const;
const PRESENCE = ["ex", "nex"] as const;
const ORDER = ["gt", "gte", "lt", "lte"] as const;
export const OPERATORS = [...TEXT, ...PRESENCE, ...ORDER] as const;
export type Operator = (typeof OPERATORS)[number];

export const OPERATORS_OF: Record<ConditionType, readonly Operator[]> = {
  path: TEXT,
  raw_path: TEXT,
  host: TEXT,
  method: TEXT,
  header: OPERATORS,
  query: OPERATORS,
  cookie: OPERATORS,
  user_agent: [...TEXT, ...PRESENCE],
  ip_address: EQUALITY,
  protocol: TEXT,
  scheme: EQUALITY,
  environment: EQUALITY,
  region: TEXT,
  geo_continent: [...EQUALITY, ...PRESENCE],
  geo_country: [...EQUALITY, ...PRESENCE],
  geo_country_region: [...TEXT, ...PRESENCE],
  geo_city: [...TEXT, ...PRESENCE],
  geo_as_number: [...EQUALITY, ...PRESENCE, ...ORDER],
};

interface Condition {
  type: ConditionType;
  op: Operator;
  key?: string;
  value?: string | number | string[];
}

function isAmong(list: readonly string[], value: string): boolean {
  return list.includes(value);
}

export function isLocationType(type: ConditionType): boolean {
  return isAmong(LOCATION_TYPES, type);
}

/** The program for `re`, which ignores case and may match any part of the text. Throws a `PatternError`. */
export function compileConditionPattern(source: string): Program {
  // Alone first, since the brackets below would pair up with those of `a)(b`.
  compilePattern(source, true);
  return compilePattern(`.*?(?:${source.replace(/^(\^?)\(\?i\)/, "$1")}).*`, true);
}

/** An address or a CIDR range, in no spelling that two programs read differently, such as `010.1/16` or with a zone. */
export function isPlainRange(text: string): boolean {
  const [address = ""] = text.split("/");
  return isAddressRange(text) && isAddress(address) && !/%|(^|\.)0\d+(\.|$)/.test(address);
}

function oneOf(...values: string[]) {
  return [(value: string) => values.includes(value.toLowerCase()), values.join(" or ")] as const;
}

const isPath = [(value: string) => value.startsWith("/"), "a path that starts with /"] as const;

/** What a whole value must be, or the condition could never hold. */
const WHOLE_VALUES: Partial<Record<ConditionType, readonly [(value: string) => boolean, string]>> =
  {
    path: isPath,
    raw_path: isPath,
    ip_address: [isPlainRange, "an address such as 203.0.113.7, or a range such as 203.0.113.0/24"],
    scheme: oneOf("http", "https"),
    environment: oneOf("production", "preview"),
    geo_continent: [
      (value) => /^(AF|AN|AS|EU|NA|OC|SA)$/i.test(value),
      "AF, AN, AS, EU, NA, OC or SA",
    ],
    geo_country: [
      (value) => /^XK$/i.test(value) || continentOf(value.toUpperCase()) !== undefined,
      "a country's code, such as DE",
    ],
    geo_as_number: [(value) => /^\d{1,10}$/.test(value), "a number such as 64496"],
  };

function patternFault(source: string): string | undefined {
  try {
    compileConditionPattern(source);
    return undefined;
  } catch (error) {
    if (error instanceof RangeError) return "The pattern is nested too deeply; use fewer brackets.";
    if (error instanceof PatternError) return `The pattern ${error.message}.`;
    throw error;
  }
}

function valueFault(condition: Condition): string | undefined {
  const { type, op, value } = condition;
  if (isAmong(PRESENCE, op))
    return value === undefined || value === "" ? undefined : `${op} takes no value.`;
  const values = conditionValues(condition);
  const [first] = values;
  if (first === undefined) return "Enter a value.";
  if (Array.isArray(value) && op !== "inc" && op !== "ninc")
    return `${op} takes one value. Use inc or ninc for a list.`;
  if (first === "" && !isAmong(EQUALITY, op)) return "Enter a value.";
  if (op === "re") return patternFault(first);
  if (isAmong(ORDER, op)) return /^-?\d+(\.\d+)?$/.test(first) ? undefined : "Use a number.";
  const [isRight, advice] = WHOLE_VALUES[type] ?? [];
  const wrong = (isAmong(EQUALITY, op) || op === "pre") && values.find((one) => !isRight?.(one));
  return advice && typeof wrong === "string"
    ? `"${wrong}" cannot match. Use ${advice}.`
    : undefined;
}

/** The member at fault, and why. */
export function conditionFault(condition: Condition): [keyof Condition, string] | undefined {
  const { type, op, key } = condition;
  if (!OPERATORS_OF[type].includes(op))
    return ["op", `${type} cannot be compared by ${op}. Use ${OPERATORS_OF[type].join(", ")}.`];
  if (isAmong(KEYED_TYPES, type) !== Boolean(key))
    return ["key", key ? `${type} takes no key.` : `Enter the name of the ${type} to test.`];
  const fault = valueFault(condition);
  return fault ? ["value", fault] : undefined;
}

import { matchPattern } from "../pattern/match";
import type { Program } from "../pattern/program";
import { compileField, RouteError } from "../pattern/route-patterns";
import type { RequestView } from "./request-view";
import type { Condition, Operators } from "./route";

export interface CompiledCondition {
  type: Condition["type"];
  key: string;
  operators?: Operators;
  program?: Program;
  /** The captures that it gives when it holds. */
  names: string[];
}

/** Whether every operator that is listed holds, `re` apart. */
export function satisfies(
  text: string,
  { eq, neq, pre, suf, inc, ninc, gt, gte, lt, lte }: Operators,
): boolean {
  const number = text.trim() === "" ? Number.NaN : Number(text);
  return (
    (eq === undefined || (typeof eq === "number" ? number === eq : text === eq)) &&
    (neq === undefined || text !== neq) &&
    (pre === undefined || text.startsWith(pre)) &&
    (suf === undefined || text.endsWith(suf)) &&
    (inc === undefined || inc.includes(text)) &&
    (ninc === undefined || !ninc.includes(text)) &&
    (gt === undefined || number > gt) &&
    (gte === undefined || number >= gte) &&
    (lt === undefined || number < lt) &&
    (lte === undefined || number <= lte)
  );
}

/** For host names, header names and the like, which are compared in lower case. */
export function lowerCased<Given extends Operators>(operators: Given): Given {
  const lower = (value: unknown): unknown =>
    Array.isArray(value)
      ? value.map(lower)
      : typeof value === "string"
        ? value.toLowerCase()
        : value;
  return Object.fromEntries(
    Object.entries(operators).map(([name, value]) => [name, lower(value)]),
  ) as Given;
}

export function compileCondition(
  { type, key = "", value }: Condition,
  field: string,
): CompiledCondition {
  if (type === "host" && !value) throw new RouteError(`${field}.value`, "Enter a host name.");
  if (type !== "host" && !key)
    throw new RouteError(
      `${field}.key`,
      `Name the ${type === "query" ? "query parameter" : type}.`,
    );
  const source = typeof value === "string" ? value || undefined : value?.re;
  const program =
    source === undefined ? undefined : compileField(`${field}.value`, source, type === "host");
  const operators = typeof value === "object" ? value : undefined;
  const own =
    type === "host" ? ["host"] : value ? [] : [type === "header" ? key.toLowerCase() : key];
  return {
    type,
    key: type === "header" ? key.toLowerCase() : key,
    operators: operators && type === "host" ? lowerCased(operators) : operators,
    program,
    names: [...own, ...(program?.groups.filter((name) => name !== null) ?? [])],
  };
}

/** The captures of a condition that holds for any one of its values, or nothing if it holds for none. */
export function testCondition(
  condition: CompiledCondition,
  view: RequestView,
): [name: string, text: string][] | undefined {
  const { type, key, operators, program, names } = condition;
  for (const value of view.values(type, key)) {
    if (operators && !satisfies(value, operators)) continue;
    const groups = program ? matchPattern(program, value, view.budget) : [];
    if (!groups) continue;
    return names.map((name) => [name, groups[program?.groups.indexOf(name) ?? -1] ?? value]);
  }
  return undefined;
}

/** Why a condition stopped a route from matching. */
export function explainCondition(
  { type, key }: CompiledCondition,
  view: RequestView,
  negated: boolean,
): string {
  const subject =
    type === "host" ? "The host" : `The ${type === "query" ? "query parameter" : type} ${key}`;
  const [value] = view.values(type, key);
  if (value === undefined) return `${subject} is missing.`;
  return `${subject} is "${value}", which ${negated ? "the rule excludes" : "does not fit"}.`;
}

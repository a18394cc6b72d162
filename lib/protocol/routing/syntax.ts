import { escapeRegex } from "../text/plain-text";
import type { Route, Syntax } from "./route";

/** The syntax of a `src` that came without one. */
export function inferSyntax(src: string): Syntax {
  if (src.startsWith("^") || src.endsWith("$")) return "regex";
  if (/(?<!\(\?):[a-z_]/i.test(src)) return "path-to-regexp";
  return /[([*+?|\\]/.test(src) ? "regex" : "equals";
}

export const REDIRECT_STATUSES = [301, 302, 303, 307, 308];

export type RouteType = "redirect" | "rewrite" | "set_status" | "transform";

export function routeType({ dest, status }: Route): RouteType {
  if (dest) return REDIRECT_STATUSES.includes(status ?? 0) ? "redirect" : "rewrite";
  return status ? "set_status" : "transform";
}

export type ConditionOperator = "eq" | "contains" | "re" | "exists";

/** A condition's value for an operator, spelled as Vercel's CLI spells it. */
export function conditionValue(operator: ConditionOperator, text: string): string | undefined {
  return {
    eq: `^${escapeRegex(text)}$`,
    contains: `.*${escapeRegex(text)}.*`,
    re: text,
    exists: undefined,
  }[operator];
}

export function readConditionValue(value: string | undefined): {
  operator: ConditionOperator;
  text: string;
} {
  if (!value) return { operator: "exists", text: "" };
  for (const [operator, margin] of [
    ["eq", 1],
    ["contains", 2],
  ] as const) {
    const text = value.slice(margin, -margin).replace(/\\(.)/g, "$1");
    if (conditionValue(operator, text) === value) return { operator, text };
  }
  return { operator: "re", text: value };
}

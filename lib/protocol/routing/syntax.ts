import type { Route, Syntax } from "./route";

export function escapeRegex(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
}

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

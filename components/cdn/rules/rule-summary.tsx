import type { Description } from "@/components/hooks/use-edit";
import { describeActions, describeConditions } from "@/lib/protocol/routing/describe";
import type { Route, Rule } from "@/lib/protocol/routing/route";

export function routeLines(route: Route): string[] {
  return [
    `path ${route.src}${route.caseSensitive ? " (case-sensitive)" : ""}`,
    ...describeConditions(route).map((text) => `if ${text}`),
    ...describeActions(route),
    ...(route.respectOriginCacheControl === false ? ["skip the cache"] : []),
  ];
}

export const SYNTAX_NAMES = { equals: "Exact path", "path-to-regexp": "Pattern", regex: "Regex" };

/** A whole rule, for a conflict. */
export function describeRule({ name, description, enabled, srcSyntax, route }: Rule): Description {
  return {
    Name: name,
    ...(description && { Description: description }),
    State: enabled ? "Switched on" : "Switched off",
    Match: SYNTAX_NAMES[srcSyntax],
    Rule: routeLines(route).join("\n"),
  };
}

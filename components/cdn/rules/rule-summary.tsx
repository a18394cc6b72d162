import { describeActions, describeConditions } from "@/lib/protocol/routing/describe";
import type { Route } from "@/lib/protocol/routing/route";

export function routeLines(route: Route): string[] {
  return [
    `path ${route.src}${route.caseSensitive ? " (case-sensitive)" : ""}`,
    ...describeConditions(route).map((text) => `if ${text}`),
    ...describeActions(route),
    ...(route.respectOriginCacheControl === false ? ["skip the cache"] : []),
  ];
}

/** All that a rule does, a line each. */
export function RuleSummary({ route }: { route: Route }) {
  return (
    <pre className="wrap-anywhere whitespace-pre-wrap text-xs leading-5">
      {routeLines(route).join("\n")}
    </pre>
  );
}

/** Rules in words, for the dashboard and the CLI. */
import type { ItemChange } from "../staging/diff-list";
import type { Destination } from "./resolution";
import type { Condition, Route, Rule, Transform } from "./route";
import { readConditionValue, routeType } from "./syntax";

const VERBS = { eq: "equals", contains: "contains", re: "matches", exists: "exists" };
const NEGATED = {
  eq: "does not equal",
  contains: "does not contain",
  re: "does not match",
  exists: "is missing",
};

const TRANSFORM_NAMES: Record<Transform["type"], string> = {
  "response.headers": "response header",
  "request.headers": "request header",
  "request.query": "query parameter",
  "request.path": "request path",
};

export function describeCondition({ type, key, value }: Condition, negated: boolean): string {
  const subject = type === "host" ? "host" : `${type} ${key}`;
  if (typeof value === "object")
    return `${subject} ${negated ? "fails" : "fits"} ${JSON.stringify(value)}`;
  const { operator, text } = readConditionValue(value);
  return `${subject} ${(negated ? NEGATED : VERBS)[operator]} ${text}`.trim();
}

export function describeConditions({ has = [], missing = [] }: Route): string[] {
  return [
    ...has.map((one) => describeCondition(one, false)),
    ...missing.map((one) => describeCondition(one, true)),
  ];
}

export function describeTransform({ type, op, target, args }: Transform): string {
  const key = typeof target?.key === "object" ? JSON.stringify(target.key) : target?.key;
  const value = [args ?? []].flat().join(", ");
  return [op, TRANSFORM_NAMES[type], key && value ? `${key}:` : key, value]
    .filter(Boolean)
    .join(" ");
}

/** The primary action first, if there is one. */
export function describeActions(route: Route): string[] {
  const { dest, status, headers = {}, transforms = [] } = route;
  const primary = {
    redirect: [`redirect ${status} to ${dest}`],
    rewrite: [`rewrite to ${dest}${status ? ` with status ${status}` : ""}`],
    set_status: [route.mitigate ? "deny" : `answer with ${status}`],
    transform: [],
  }[routeType(route)];
  const sets = Object.entries(headers).map(
    ([key, args]): Transform => ({ type: "response.headers", op: "set", target: { key }, args }),
  );
  return [...primary, ...[...sets, ...transforms].map(describeTransform)];
}

/** How a changed rule differs, such as "Edited, moved from 3 to 1". */
export function describeChange(row: ItemChange<object> & { enabled: boolean }): string {
  const { previous, previousEnabled, previousIndex, newIndex, follows } = row;
  const moved =
    previousIndex !== undefined &&
    newIndex !== undefined &&
    // Others that came, went or moved can leave a moved rule with its old number.
    (previousIndex === newIndex
      ? `moved to follow "${follows}"`
      : `moved from ${previousIndex + 1} to ${newIndex + 1}`);
  const parts = [
    previous && "edited",
    previousEnabled !== undefined && (row.enabled ? "enabled" : "disabled"),
    moved,
  ];
  return parts.filter(Boolean).join(", ");
}

/** Whether a search for the text finds the rule. */
export function mentions({ id, name, description, route }: Rule, text: string): boolean {
  const sought = text.trim().toLowerCase();
  const isId = id === text || (sought.startsWith("rt_") && id.toLowerCase().startsWith(sought));
  return (
    isId ||
    [name, description, route.src, route.dest].some((field) =>
      field?.toLowerCase().includes(sought),
    )
  );
}

const REFUSALS = {
  "too-costly": "Fails with 502: the request is too long to match against these routes.",
  "unsafe-capture":
    "Fails with 400: a captured part of the request cannot be used in the destination.",
  "bad-destination": "Fails with 502: the destination is not a valid URL.",
};

/** What the edge would do, in a sentence. `originUrl` is the whole URL that it would fetch, where that is known. */
export function describeDestination(destination: Destination, originUrl?: string): string {
  switch (destination.kind) {
    case "redirect":
      return `Redirects with ${destination.status} to ${destination.location}`;
    case "status":
      return `Answers with ${destination.status}, without asking the origin`;
    case "proxy":
      return `Fetches ${originUrl ?? (destination.origin ?? "") + destination.target}${destination.status ? `, and answers with ${destination.status}` : ""}`;
    case "file":
      return `Serves the file at ${destination.path} with ${destination.status}`;
    case "image":
      return "Goes to the image optimiser";
    case "missing":
      return `Answers with 404, since there is no file at ${destination.path}`;
    case "refused":
      return REFUSALS[destination.cause];
  }
}

import type { CacheKey } from "@/lib/protocol/cache/key-settings";
import type { LoggedRequest } from "@/lib/protocol/traffic/logged-request";
import type { Advice } from "@/lib/protocol/traffic/views";

const EXAMPLES = 3;
const NAMED = 3;

/** Requests that have something in common, newest first. There is at least one. */
export type Group = [LoggedRequest, ...LoggedRequest[]];

/** Advice, with all the requests that it accounts for. */
export type Finding = Omit<Advice, "examples" | "setting"> & {
  requests: LoggedRequest[];
  cacheKey?: CacheKey;
};

/** Groups by each key that a request has, the largest group first. */
export function groupBy(
  requests: LoggedRequest[],
  keysOf: (request: LoggedRequest) => string | string[],
): [key: string, Group][] {
  const groups = new Map<string, Group>();
  for (const request of requests) {
    for (const key of new Set([keysOf(request)].flat())) {
      if (groups.has(key)) groups.get(key)?.push(request);
      else groups.set(key, [request]);
    }
  }
  return [...groups].sort(([, one], [, other]) => other.length - one.length);
}

export function distinct<Value>(
  requests: LoggedRequest[],
  of: (request: LoggedRequest) => Value,
): Value[] {
  return [...new Set(requests.map(of))];
}

export function examplesOf(requests: LoggedRequest[]): Advice["examples"] {
  const newest = requests.toSorted((one, other) => other.atMs - one.atMs);
  return newest.slice(0, EXAMPLES).map(({ id, target }) => ({ id, target }));
}

/** "a, b, c and 4 more". */
export function someOf(names: string[]): string {
  const rest = names.length > NAMED ? [`${names.length - NAMED} more`] : [];
  return new Intl.ListFormat("en-GB").format([...names.slice(0, NAMED), ...rest]);
}

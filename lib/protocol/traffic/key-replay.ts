/** What the API says of a cache key setting that it has tried on the request log. */
import type { CacheKey } from "../cache/key-settings";
import { formatShare, plural } from "../text/counts";

export interface KeyReplay {
  /** The whole setting that was tried. */
  cacheKey: CacheKey;
  /** How many logged requests it rests on. */
  requests: number;
  /** How many of them the cache would have answered, under the project's setting and under this one. */
  hits: { current: number; proposed: number };
  /** Paths whose pages had different sizes under queries that would share a copy. */
  differing: string[];
}

export function describeKeyReplay({ requests, hits: { current, proposed } }: KeyReplay): string {
  if (requests === 0) return "No request has been logged yet, so there is nothing to replay.";
  const [from, to] = [formatShare(current, requests), formatShare(proposed, requests)];
  const change = from === to ? `stayed at ${to}` : `been ${to} in place of ${from}`;
  return `Over the latest ${plural(requests, "logged request")}, the hit ratio would have ${change}.`;
}

export const REPLAY_CAVEAT =
  "This is an estimate: under heavy traffic the log is a sample, and it does not show every purge or eviction.";

export function describeDiffering({ differing }: KeyReplay): string | undefined {
  if (differing.length === 0) return undefined;
  return `The size of ${differing.join(", ")} changed with a parameter that would be left out. Check that it does not choose the content.`;
}

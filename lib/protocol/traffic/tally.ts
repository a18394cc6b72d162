import type { CacheResult, Reason } from "../cache/reasons";
import { Client } from "../http/client";
import {
  type ClientCounts,
  type EffectCounts,
  type FirewallCounts,
  type FirewallMatch,
  isStopped,
  type MatchCounts,
  strongestEffect,
  sumOf,
} from "./firewall-counts";
import { TopCounts } from "./top-counts";

/** The upper bounds of the buckets for time to first byte. One more bucket holds the rest. */
export const LATENCY_BOUNDS_MS = [
  0.5, 1, 2, 3, 5, 7, 10, 15, 20, 30, 50, 70, 100, 150, 200, 300, 500, 700, 1000, 1500, 2000, 3000,
  5000, 10_000, 30_000,
];

/** How many paths a tally follows, and how many of them are stored. */
const FOLLOWED_PATHS = 2000;
const STORED_PATHS = 50;
const PATH_CHARACTERS = 200;
const FOLLOWED_CLIENTS = 1000;
const STORED_CLIENTS = 25;
/** Of the firewall's rules and IP blocks. */
const STORED_MATCHES = 500;

const STATUS_CLASSES = [undefined, "1xx", "2xx", "3xx", "4xx", "5xx"] as const;
type StatusClass = NonNullable<(typeof STATUS_CLASSES)[number]>;

interface PathCounts {
  requests: number;
  /** Answered from the cache. */
  hits: number;
  bytes: number;
}

/**
 * Some traffic, counted. All is exact but `paths`, which has only the busiest. A request that the firewall
 * stopped is only in `firewall`, so that a flood changes neither the hit ratio nor the latency.
 */
export interface Counts {
  requests: number;
  /** Of bodies, as sent. */
  bytes: number;
  /** Renewals in the background included. */
  originFetches: number;
  results: Partial<Record<CacheResult, number>>;
  statuses: Partial<Record<StatusClass, number>>;
  /** Why requests were not answered from the cache. */
  reasons: Partial<Record<Reason, number>>;
  /** Requests in each bucket of `LATENCY_BOUNDS_MS`. Trailing zeros are left out. */
  latency: number[];
  paths: [path: string, PathCounts][];
  rules: [id: string, { matches: number; lastAtMs: number }][];
  /** Absent if nothing matched. */
  firewall?: FirewallCounts;
}

/** Counts as an edge reports them and the database keeps them. Not everyone who may read the rest may see addresses. */
export interface StoredCounts extends Counts {
  /** The busiest. An earlier release counted none. */
  clients?: [address: string, ClientCounts][];
}

/** One request, or several with the same outcome. */
export interface Countable {
  path: string;
  result: CacheResult;
  reason: Reason;
  status: number;
  bytes: number;
  firstByteMs: number;
  matchedRules: readonly string[];
  firewall?: readonly FirewallMatch[];
}

/** Whether the visitor got a stored copy, fresh or not. */
export function isFromCache(result: CacheResult): boolean {
  return result === "HIT" || result === "STALE";
}

/** The time under which this share of the requests fell, taking each bucket's to be evenly spread. It is at most the last bound. */
export function latencyPercentile(latency: number[], share: number): number | undefined {
  let rank = share * latency.reduce((sum, count) => sum + count, 0);
  if (rank === 0) return undefined;
  for (const [bucket, count] of latency.entries()) {
    const from = LATENCY_BOUNDS_MS[bucket - 1] ?? 0;
    if (rank <= count) return from + (((LATENCY_BOUNDS_MS[bucket] ?? from) - from) * rank) / count;
    rank -= count;
  }
  return undefined;
}

/** What counts as one client: an IPv4 address, or the /64 within which an IPv6 host picks its own. A range stays as it is. */
function clientOf(address: string): string {
  return address.includes(":") && !address.includes("/") ? new Client(address).subscriber : address;
}

function addAll<Key extends string>(
  sums: Partial<Record<Key, number>>,
  amounts: Partial<Record<Key, number>>,
): void {
  for (const key of Object.keys(amounts) as Key[])
    sums[key] = (sums[key] ?? 0) + (amounts[key] ?? 0);
}

/** Adds traffic up. The edge counts requests into one, and the control plane merges what edges have counted. */
export class Tally {
  requests = 0;
  bytes = 0;
  originFetches = 0;
  private readonly results: Counts["results"] = {};
  private readonly statuses: Counts["statuses"] = {};
  private readonly reasons: Counts["reasons"] = {};
  private readonly latency: number[] = Array(LATENCY_BOUNDS_MS.length + 1).fill(0);
  private readonly paths = new Map<string, PathCounts>();
  private readonly rules: Map<string, Counts["rules"][number][1]> = new Map();
  private readonly actions: EffectCounts = {};
  private readonly matches = new Map<string, MatchCounts>();
  private readonly clients = new TopCounts(FOLLOWED_CLIENTS, () => ({ requests: 0, stopped: 0 }));

  constructor(private readonly maxPaths = FOLLOWED_PATHS) {}

  count(request: Countable, atMs: number, times = 1): void {
    if (request.firewall) this.countFirewall(request.firewall, times, atMs);
    if (isStopped(request)) return;
    const { result, reason, status, firstByteMs } = request;
    const bytes = request.bytes * times;
    const hits = isFromCache(result) ? times : 0;
    const statusClass = STATUS_CLASSES[Math.floor(status / 100)] ?? "5xx";
    let bucket = 0;
    while (firstByteMs > (LATENCY_BOUNDS_MS[bucket] ?? firstByteMs)) bucket++;

    this.requests += times;
    this.bytes += bytes;
    this.results[result] = (this.results[result] ?? 0) + times;
    this.statuses[statusClass] = (this.statuses[statusClass] ?? 0) + times;
    if (!hits) this.reasons[reason] = (this.reasons[reason] ?? 0) + times;
    this.latency[bucket] = (this.latency[bucket] ?? 0) + times;
    this.countPath(request.path.slice(0, PATH_CHARACTERS), times, hits, bytes);
    for (const id of request.matchedRules) this.countRule(id, times, atMs);
  }

  countClient(address: string, requests: number, stopped: number): void {
    const counts = this.clients.add(clientOf(address), requests);
    counts.requests += requests;
    counts.stopped += stopped;
  }

  /** Adds the clients of some counts, each as `rename` calls it. */
  mergeClients({ clients = [] }: StoredCounts, rename = (address: string) => address): this {
    for (const [address, { requests, stopped }] of clients)
      this.countClient(rename(address), requests, stopped);
    return this;
  }

  /** Adds all but the clients. */
  merge(counts: Counts): this {
    this.requests += counts.requests;
    this.bytes += counts.bytes;
    this.originFetches += counts.originFetches;
    addAll(this.results, counts.results);
    addAll(this.statuses, counts.statuses);
    addAll(this.reasons, counts.reasons);
    for (const [bucket, count] of counts.latency.entries())
      this.latency[bucket] = (this.latency[bucket] ?? 0) + count;
    for (const [path, { requests, hits, bytes }] of counts.paths)
      this.countPath(path, requests, hits, bytes);
    for (const [id, { matches, lastAtMs }] of counts.rules) this.countRule(id, matches, lastAtMs);
    addAll(this.actions, counts.firewall?.actions ?? {});
    for (const [id, { actions, lastAtMs }] of counts.firewall?.matches ?? [])
      addAll(this.matchCounts(id, lastAtMs), actions);
    return this;
  }

  toCounts(): Counts {
    const { requests, bytes, originFetches, results, statuses, reasons } = this;
    const paths = [...this.paths].sort(([, one], [, other]) => other.requests - one.requests);
    return {
      ...{ requests, bytes, originFetches, results, statuses, reasons },
      latency: this.latency.slice(0, this.latency.findLastIndex(Boolean) + 1),
      paths: paths.slice(0, STORED_PATHS),
      rules: [...this.rules],
      firewall: this.matches.size > 0 ? this.firewallCounts() : undefined,
    };
  }

  toStoredCounts(): StoredCounts {
    const clients = this.clients.top(STORED_CLIENTS, ({ requests }) => requests);
    return { ...this.toCounts(), clients };
  }

  private firewallCounts(): FirewallCounts {
    const matches = [...this.matches].sort(
      ([, one], [, other]) => sumOf(other.actions) - sumOf(one.actions),
    );
    return { actions: this.actions, matches: matches.slice(0, STORED_MATCHES) };
  }

  countFirewall(matches: readonly FirewallMatch[], times: number, atMs: number): void {
    const effect = strongestEffect(matches);
    if (effect) this.actions[effect] = (this.actions[effect] ?? 0) + times;
    for (const { id, action } of matches) {
      const actions = this.matchCounts(id, atMs);
      actions[action] = (actions[action] ?? 0) + times;
    }
  }

  /** Notes when a firewall rule last matched, and returns its counts to add to. */
  private matchCounts(id: string, atMs: number): EffectCounts {
    const counts = this.matches.get(id) ?? { actions: {}, lastAtMs: 0 };
    this.matches.set(id, counts);
    counts.lastAtMs = Math.max(counts.lastAtMs, atMs);
    return counts.actions;
  }

  private countPath(path: string, requests: number, hits: number, bytes: number): void {
    const counts = this.paths.get(path);
    if (!counts) {
      if (this.paths.size < this.maxPaths) this.paths.set(path, { requests, hits, bytes });
      return;
    }
    counts.requests += requests;
    counts.hits += hits;
    counts.bytes += bytes;
  }

  private countRule(id: string, matches: number, atMs: number): void {
    const earlier = this.rules.get(id) ?? { matches: 0, lastAtMs: 0 };
    this.rules.set(id, {
      matches: earlier.matches + matches,
      lastAtMs: Math.max(earlier.lastAtMs, atMs),
    });
  }
}

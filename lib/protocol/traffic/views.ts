/** What the API says of traffic, for the dashboard and the CLI alike. */

import type { PurgeReceipt } from "../api/receipts";
import type { Cure } from "../cache/cures";
import type { Explanation, Explanations } from "../cache/explain";
import type { CacheKey } from "../cache/key-settings";
import type { Reason } from "../cache/reasons";
import type { Environment } from "../log/sites";
import { plural } from "../text/counts";
import { EFFECT_NAMES, type FirewallMatch, isStopped } from "./firewall-counts";
import type { KeyReplay } from "./key-replay";
import type { LoggedRequest } from "./logged-request";

export interface RequestPage {
  /** Newest first. */
  requests: LoggedRequest[];
  /** Pass it as `after` to get only what has been logged since. */
  cursor: number;
  /** Whether older requests match too. */
  hasMore: boolean;
  /** Of requests from before this time, only the latest of each kind are left. Null if none has been dropped. */
  droppedBeforeMs: number | null;
  /** How many requests of any kind the edges left out of the log, over the time that the page covers. Absent if none was. */
  unlogged?: number;
  /** Of each reason that the requests have. */
  explanations: Explanations;
  /** By id, of the firewall's rules and IP blocks that the requests matched. One that is long gone has none. */
  firewallNames?: Record<string, string>;
}

/** What a person is told of a log that lacks some requests. */
export function describeSample(unlogged: number): string {
  return `This is a sample: --log-rate left out ${plural(unlogged, "request")}. The edge's --access-log has every one.`;
}

export interface RequestTrace {
  request: LoggedRequest;
  explanation: Explanation;
  /** Whose purges reach its copy. A staged version's host name is logged as preview, and has production's copies. */
  cacheEnvironment: Environment;
  /** Those that matched, in order. `name` is null for one that no kept version has. */
  rules: { id: string; name: string | null }[];
  firewallNames?: RequestPage["firewallNames"];
  /** The purge that had reached the copy. */
  purge: PurgeReceipt | null;
}

export interface Advice {
  kind:
    | "no-preload"
    | "set-cookie"
    | "not-stored"
    | "foreign-tags"
    | "dropped-tags"
    | "query"
    | "clients"
    | "vary"
    | "idle-purge";
  title: string;
  evidence: string;
  /** Text between backticks is a header or a command. */
  fix: string;
  place?: Cure["place"];
  /** The cache key setting that mends it, if one does, and what that would have done. */
  setting?: KeyReplay;
  /** Logged requests that show it, newest first. */
  examples: { id: string; target: string }[];
}

export interface AdviceReport {
  /** How many logged requests were looked at. */
  examined: number;
  /** The project's setting, to which each finding's own adds. */
  cacheKey: CacheKey;
  advice: Advice[];
  /** `clear` only if there are enough requests to judge by, and `advice` and `misses` are empty. */
  verdict: "findings" | "too-few" | "clear";
  /** Why the requests that no finding explains went to the origin, if they are many. The commonest is first. */
  misses: (Explanation & { reason: Reason; requests: number; examples: Advice["examples"] })[];
}

/** With fewer logged requests, finding nothing proves nothing. */
export const ENOUGH_TO_JUDGE = 50;

/** The id in an `x-vercel-id`, pasted with or without its regions and the header's name. */
export function requestIdIn(text: string): string | undefined {
  return /^(?:x-vercel-id:\s*)?(?:[\w-]+::)*(\w+-\d{13}-\w+)$/i.exec(text.trim())?.[1];
}

export function requestUrl({ scheme, host, target }: LoggedRequest): string {
  return `${scheme}://${host}${target}`;
}

export function requestPath({ target }: LoggedRequest): string {
  return target.split("?", 1)[0] ?? "";
}

export const PHASE_NAMES = {
  routing: "Routing",
  waiting: "Cache and origin",
  sending: "Sending",
} as const;

export function durationMs({ phases }: LoggedRequest): number {
  return phases.routing + phases.waiting + phases.sending;
}

const DESTINATIONS = {
  redirect: "Redirected",
  status: "Answered with a status",
  proxy: "Routed to an origin, through the cache",
  file: "Served as a static file",
  image: "Served as an optimised image",
  missing: "No such file",
  refused: "Refused",
};
const DECIDERS = {
  domain: "the domain",
  redirects: "the bulk redirect",
  rules: "the rule",
  deployment: "vercel.json's route",
};

/** Where routing sent a request, and what decided so. */
export function describeRouting(request: LoggedRequest): string {
  const { destination = "refused", decidedBy } = request;
  if (isStopped(request)) return "Stopped by the firewall, before routing";
  const by = decidedBy ? `, by ${DECIDERS[decidedBy.layer]} "${decidedBy.name}"` : "";
  return DESTINATIONS[destination] + by;
}

/** Such as `Denied: Probes for secrets`. */
export function describeMatch(
  { id, action }: FirewallMatch,
  names: Record<string, string> = {},
): string {
  return `${EFFECT_NAMES[action]}: ${Object.hasOwn(names, id) ? names[id] : id}`;
}

/** What a request's cache key is made of, beside the deployment, the method and the URL. */
export function keyHeaders({ key, headers }: LoggedRequest): [name: string, value: string][] {
  const sent = new Map(Object.entries(headers));
  return (key?.fields ?? []).map((name) => [name, sent.get(name) ?? "(not sent)"]);
}

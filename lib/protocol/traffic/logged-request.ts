import type { Trace } from "../cache/cache-status";
import type { Environment } from "../log/sites";
import type { Decider, Destination } from "../routing/resolution";
import type { FirewallMatch } from "./firewall-counts";
import type { StoredCounts } from "./tally";

/** Stands for a value that was sent and not recorded. */
export const HIDDEN = "(hidden)";

/** One request in the log. These are stored, so a field that is added later must be optional. */
export interface LoggedRequest extends Trace {
  /** The last part of `x-vercel-id`. */
  id: string;
  atMs: number;
  region: string;
  /** A staged version's own host name counts as preview. */
  environment: Environment;
  deploymentId: string;
  method: string;
  scheme: string;
  host: string;
  /** Path and query. Parameters that look like credentials are `HIDDEN`, and a long one is cut. */
  target: string;
  isTargetCut?: true;
  /** The visitor's network, such as `203.0.113.0/24`. */
  client: string;
  /** As rules saw them. Every name is there, and most values are `HIDDEN`. */
  headers: Record<string, string>;
  /** Names alone. */
  cookies: string[];
  status: number;
  bytes: number;
  /** The visitor left, or the origin broke off, before the end. */
  isIncomplete?: true;
  /** Absent if routing refused it. */
  destination?: Destination["kind"];
  decidedBy?: Decider;
  /** The ids of the project's rules that matched. */
  matchedRules: string[];
  /** The firewall's IP blocks and rules that matched, in order, and what each did. */
  firewall?: readonly FirewallMatch[];
  /** Requests with one `digest` share a copy. `fields` are the request headers that went into it. */
  key?: { digest: string; fields: string[] };
  /** The response's own `Vary`, in lower case. */
  vary?: string[];
  /** The number of the purge that had made the copy stale, deleted it or dropped it. */
  purge?: number;
  /** Tags that were ignored for being over the limits. */
  droppedTags?: number;
  /** Another CDN's tag header, on a response that has no `Vercel-Cache-Tag`. */
  foreignTagHeader?: string;
  /** It is from a Next.js app that has not said whether its middleware had a part in it. */
  lacksPreload?: boolean;
  /** How many of the project's requests its edge has left out of the log, since the last that said so. */
  unlogged?: number;
  /** Milliseconds: to choose a destination, to find or fetch the response's head, and to send its body. */
  phases: { routing: number; waiting: number; sending: number };
}

/** What an edge has seen since its last report. One that is sent twice is stored once. */
export interface TrafficReport {
  /** Names one run of one edge. */
  sender: string;
  serial: number;
  slices: {
    projectId: string;
    environment: Environment;
    region: string;
    startsAtMs: number;
    counts: StoredCounts;
  }[];
  /** Oldest first. */
  logs: { projectId: string; requests: LoggedRequest[] }[];
  /** Lines that did not reach `--access-log`. */
  accessLogDropped?: number;
}

/** The length of the slices of time that edges count in. */
export const SLICE_SECONDS = 5;

/** What the edges know of each origin, and its sum. */
import { plural } from "../text/counts";
import type { PoolMember } from "./pool";

/** What one edge process has seen of one origin since it started. It leaves out those that it has not tried. */
export interface OriginReport {
  deploymentId: string;
  /** Without its path. */
  origin: string;
  /** Set while it is down: why, as a sentence. */
  failure?: string;
  /** When it came up or went down. */
  sinceMs: number;
  /** When it last answered or failed a request or a probe. */
  seenAtMs: number;
  requests: number;
  failures: number;
}

/** `degraded` is up for some edge processes and down for others. `unknown` has been tried by none. */
export type OriginState = "up" | "degraded" | "down" | "unknown";

export interface OriginHealth extends PoolMember {
  state: OriginState;
  /** How many edge processes find it up, and how many down. */
  edgesUp: number;
  edgesDown: number;
  /** Why it is down or degraded. */
  failure: string | null;
  sinceMs: number | null;
  seenAtMs: number | null;
  /** Attempts for visitors since the edge processes started, and how many of them failed. */
  requests: number;
  failures: number;
}

/** An idle worker's view may be hours old. One that is this much older than the latest does not count. */
const OUTDATED_MS = 15_000;

export function sumHealth(member: PoolMember, reports: OriginReport[]): OriginHealth {
  const seenAtMs = Math.max(...reports.map((one) => one.seenAtMs));
  const current = reports.filter((one) => seenAtMs - one.seenAtMs < OUTDATED_MS);
  const down = current.filter((one) => one.failure !== undefined);
  const edgesUp = current.length - down.length;
  const ifUp = down.length > 0 ? "degraded" : "up";
  const state = edgesUp > 0 ? ifUp : down.length > 0 ? "down" : "unknown";
  const deciding = down.length > 0 ? down : current;
  return {
    ...member,
    state,
    edgesUp,
    edgesDown: down.length,
    failure: down[0]?.failure ?? null,
    sinceMs: state === "unknown" ? null : Math.min(...deciding.map((one) => one.sinceMs)),
    seenAtMs: state === "unknown" ? null : seenAtMs,
    requests: reports.reduce((sum, one) => sum + one.requests, 0),
    failures: reports.reduce((sum, one) => sum + one.failures, 0),
  };
}

/** Why an origin is in its state, unless it is up. */
export function explainHealth({ state, failure, edgesUp, edgesDown }: OriginHealth): string {
  if (state === "unknown") return "No running edge has tried it yet.";
  if (state !== "degraded") return failure ?? "";
  return `Down for ${edgesDown} of ${plural(edgesUp + edgesDown, "edge worker")}. ${failure}`;
}

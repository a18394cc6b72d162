import type { Attempt } from "../origins/attempts";
import type { Lifetime } from "./freshness";
import { type CacheResult, LOOKUP_REASONS, type Reason } from "./reasons";
import type { ControlHeader, LifetimeHeader } from "./response-policy";

/** What happened to one request, and why. */
export interface Outcome {
  result: CacheResult;
  reason: Reason;
  /** RFC 9211 §2.2. Absent when the request did not go on to the origin. */
  forward?: "bypass" | "method" | "uri-miss" | "vary-miss" | "request" | "stale" | "partial";
  originStatus?: number;
  stored?: boolean;
  /** The request shared a fetch that another one began. */
  collapsed?: boolean;
  /** Freshness left; negative once the copy has expired. */
  ttlSeconds?: number;
  /** The failure that an old copy stood in for was a simulated one. */
  isSimulated?: true;
}

/** An outcome with changes. Spelled out, since V8 is slow both to make a spread copy and to read one. */
export function amended(outcome: Outcome, changes: Partial<Outcome>): Outcome {
  return {
    result: changes.result ?? outcome.result,
    reason: changes.reason ?? outcome.reason,
    forward: outcome.forward,
    originStatus: changes.originStatus ?? outcome.originStatus,
    stored: changes.stored ?? outcome.stored,
    collapsed: changes.collapsed ?? outcome.collapsed,
    ttlSeconds: changes.ttlSeconds ?? outcome.ttlSeconds,
    isSimulated: outcome.isSimulated,
  };
}

/** Selvedge's member of the `Cache-Status` list (RFC 9211). */
export function formatCacheStatus(outcome: Outcome): string {
  let status = "Selvedge";
  if (outcome.forward) status += `; fwd=${outcome.forward}`;
  else if (outcome.result === "HIT" || outcome.result === "STALE") status += "; hit";
  if (outcome.originStatus) status += `; fwd-status=${outcome.originStatus}`;
  if (outcome.ttlSeconds !== undefined) status += `; ttl=${outcome.ttlSeconds}`;
  if (outcome.stored) status += "; stored";
  if (outcome.collapsed) status += "; collapsed";
  if (outcome.result === "STALE" || !(outcome.reason in LOOKUP_REASONS)) {
    status += `; detail=${outcome.reason}`;
  }
  return status;
}

/** A request that has the installation's inspection key in this header gets a trace. */
export const INSPECT_HEADER = "x-selvedge-inspect";
/** Beside the inspection key, it has the request logged however full the log is. */
export const MUST_LOG_HEADER = "x-selvedge-must-log";
/** Beside the inspection key, it names the only project whose protection the request may pass. */
export const PROBED_PROJECT_HEADER = "x-selvedge-project";
/** Holds a `Trace` as JSON, in base64. */
export const TRACE_HEADER = "x-selvedge-trace";

/** What the edge knows of a response and does not tell visitors. */
export interface Trace extends Outcome {
  tags: string[];
  lifetime?: Lifetime;
  lifetimeHeader?: LifetimeHeader;
  /** Of a response that was not stored: the header that decided so, unless it is `Cache-Control`. */
  controlHeader?: ControlHeader;
  /** `x-vercel-error`. */
  error?: string;
  /** What went wrong, of an error that the edge gave itself. */
  errorDetail?: string;
  /** Of a pool: the origin that made the response, and each that was asked for this request. */
  origin?: string;
  attempts?: Attempt[];
}

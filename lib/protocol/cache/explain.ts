/** Why the edge answered as it did, and what to change. Every page, command and answer that gives a reason takes it from here. */
import { headerName } from "../http/headers";
import type { Trace } from "./cache-status";
import { type Cure, cureFor } from "./cures";
import { describeEdgeError } from "./edge-errors";
import type { CacheProfile } from "./profiles";
import { REASONS, type Reason } from "./reasons";

export interface Explanation {
  /** A few words, for a table. */
  label: string;
  why: string;
  /** Null for a hit. */
  cure: Cure | null;
}

export type Explanations = Partial<Record<Reason, Explanation>>;

/** A reason in general, for when there is no one request to explain. */
export function explainReason(
  reason: Reason,
  profile: CacheProfile,
  controlHeader = "cache-control",
): Explanation {
  const [label, why] = REASONS[reason];
  const cure = cureFor(reason, { profile, control: headerName(controlHeader) });
  return { label, why, cure: cure ?? null };
}

export function explainReasons(reasons: Reason[], profile: CacheProfile): Explanations {
  const each = [...new Set(reasons)].map((reason) => [reason, explainReason(reason, profile)]);
  return Object.fromEntries(each);
}

export function labelOf({ reason, isSimulated }: Trace): string {
  return isSimulated ? "Old copy, simulated fault" : REASONS[reason][0];
}

export function explain(trace: Trace, profile: CacheProfile): Explanation {
  const { result, reason, stored, forward, originStatus = 0, lifetime, lifetimeHeader } = trace;
  const control =
    trace.controlHeader ?? (lifetimeHeader?.endsWith("control") ? lifetimeHeader : undefined);
  const general = explainReason(reason, profile, control);
  const { label, why } = general;

  const error =
    (reason === "origin-error" || reason === "refused") && describeEdgeError(trace.error);
  if (error) return { label, why: error[0], cure: { text: error[1], place: error[2] } };
  if (reason === "simulated-fault")
    return { ...general, why: `This ${originStatus} is simulated, and the origin was not asked.` };
  if (trace.isSimulated) {
    const { cure } = explainReason("simulated-fault", profile);
    const covered = `The origin's ${originStatus} was simulated, and the old copy was served.`;
    return { label: labelOf(trace), why: covered, cure };
  }
  if (result === "MISS" && originStatus >= 500 && !stored) {
    const text = "Read the origin's own log, and mend the error there.";
    return { label, why: `The origin answered ${originStatus}. ${why}`, cure: { text } };
  }
  // The standard profile keeps such a response only to have the origin confirm it each time.
  if (stored && lifetime?.ttlSeconds === 0) {
    const { cure } = explainReason("no-lifetime", profile, control);
    return {
      label,
      why: `${why} The response has no lifetime, so the origin must confirm it each time.`,
      cure,
    };
  }
  if (stored) return { ...general, why: `${why} The new response was stored.` };
  const isRenewing = result === "STALE" && !forward && reason !== "unconfirmed";
  return isRenewing ? { ...general, why: `${why} A new one is being fetched.` } : general;
}

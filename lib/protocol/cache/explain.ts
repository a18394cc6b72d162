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

/** An edge of a later release may give a reason that is unknown here. */
function wordsFor(reason: Reason) {
  return REASONS[reason] ?? ["Another reason", "An edge of a later release gave the reason."];
}

/** A reason in general, for when there is no one request to explain. */
export function explainReason(
  reason: Reason,
  profile: CacheProfile,
  controlHeader = "cache-control",
): Explanation {
  const [label, why] = wordsFor(reason);
  const cure = cureFor(reason, { profile, control: headerName(controlHeader) });
  return { label, why, cure: cure ?? null };
}

export function explainReasons(reasons: Reason[], profile: CacheProfile): Explanations {
  const each = [...new Set(reasons)].map((reason) => [reason, explainReason(reason, profile)]);
  return Object.fromEntries(each);
}

export function labelOf({ reason, isSimulated }: Trace): string {
  return isSimulated ? "Old copy, simulated fault" : wordsFor(reason)[0];
}

/** A page that is broken or missing needs mending before it needs caching. */
function cureForStatus(status: number, cure: Cure | null): Cure | null {
  if (status >= 500) return { text: "Read the origin's own log, and mend the error there." };
  if (status !== 404 || !cure) return cure;
  return { ...cure, text: `Correct the link or redirect it, or else cache the 404. ${cure.text}` };
}

export function explain(trace: Trace, profile: CacheProfile): Explanation {
  const { result, reason, stored, forward, originStatus = 0, lifetime, lifetimeHeader } = trace;
  const control =
    trace.controlHeader ?? (lifetimeHeader?.endsWith("control") ? lifetimeHeader : undefined);
  const general = explainReason(reason, profile, control);
  const { label, why } = general;

  const error =
    (reason === "origin-error" || reason === "refused") && describeEdgeError(trace.error);
  if (error)
    return { label, why: trace.errorDetail ?? error[0], cure: { text: error[1], place: error[2] } };
  if (reason === "simulated-fault")
    return { ...general, why: `This ${originStatus} is simulated, and the origin was not asked.` };
  if (trace.isSimulated) {
    const { cure } = explainReason("simulated-fault", profile);
    const covered = `The origin's ${originStatus} was simulated, and the old copy was served.`;
    return { label: labelOf(trace), why: covered, cure };
  }
  if (result === "MISS" && originStatus >= 400 && !stored) {
    const cure = cureForStatus(originStatus, general.cure);
    return { label, why: `The origin answered ${originStatus}. ${why}`, cure };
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

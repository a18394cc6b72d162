import { formatCount, plural } from "../text/counts";
import type { Decider } from "./resolution";

export interface ReplayExample {
  /** For the request log. */
  id: string;
  method: string;
  url: string;
  /** What the live version does with it, and what the staged one would. */
  before: string;
  after: string;
}

const OUTCOMES = {
  denied: "denied",
  limited: "rate limited",
  redirected: "redirected",
  logged: "logged",
  letIn: "let in",
};
export type FirewallOutcome = keyof typeof OUTCOMES;

/** What publishing would have done to recent requests. */
export interface Replay {
  hasStaged: boolean;
  /** The requests that were replayed. */
  total: number;
  /** Those that would go elsewhere, or with other headers. */
  changed: number;
  /** Those that cannot be judged, which `changed` leaves out. */
  uncertain: number;
  /** When the oldest of them arrived. */
  sinceMs: number | null;
  /** The changed requests, by the rule or redirect that is the cause. The largest come first. */
  groups: (Decider & { changed: number; examples: ReplayExample[] })[];
  /** Why requests are uncertain. `tests` is such as "the value of the cookie beta". */
  unrecorded: { ruleId: string; name: string; tests: string; requests: number }[];
  /** Only for the firewall: the changed requests, by what the staged version would do to them. */
  outcomes?: Partial<Record<FirewallOutcome, number>>;
  /** Only for the firewall: what its rate limits would count, and how far to trust that. */
  notes?: string[];
}

export function describeReplay({ hasStaged, total, changed, uncertain, outcomes }: Replay): string {
  if (!hasStaged) return "Nothing is staged, so no request would change.";
  if (total === 0)
    return `${outcomes ? "The project" : "Production"} has logged no request to replay.`;
  const parts = Object.entries(OUTCOMES).flatMap(([outcome, words]) => {
    const count = outcomes?.[outcome as FirewallOutcome];
    return count ? `${formatCount(count)} ${words}` : [];
  });
  const how = parts.length > 0 ? ` (${parts.join(", ")})` : "";
  const doubt = uncertain > 0 ? `, and ${formatCount(uncertain)} cannot be judged` : "";
  return `${formatCount(changed)} of ${plural(total, "recent request")} would change${how}${doubt}.`;
}

export function describeUnrecorded({
  name,
  tests,
  requests,
}: Replay["unrecorded"][number]): string {
  return `"${name}" tests ${tests}, which was not recorded, so ${formatCount(requests)} could go either way.`;
}

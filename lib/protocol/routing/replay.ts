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
}

export function describeReplay({ hasStaged, total, changed, uncertain }: Replay): string {
  if (!hasStaged) return "Nothing is staged, so no request would change.";
  if (total === 0) return "Production has logged no request to replay.";
  const doubt = uncertain > 0 ? `, and ${formatCount(uncertain)} cannot be judged` : "";
  return `${formatCount(changed)} of ${plural(total, "recent request")} would change${doubt}.`;
}

export function describeUnrecorded({
  name,
  tests,
  requests,
}: Replay["unrecorded"][number]): string {
  return `"${name}" tests ${tests}, which was not recorded, so ${formatCount(requests)} could go either way.`;
}

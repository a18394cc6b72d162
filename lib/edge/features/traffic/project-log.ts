import type { LoggedRequest } from "@/lib/protocol/traffic/logged-request";

/** A burst may use this many seconds' worth at once. */
const BURST_SECONDS = 10;

/** The allowance comes in small steps, since a run of logged requests holds up those behind it. */
export const REFILL_MS = 50;

/** One project's logged requests that are yet to be reported. Hits have an allowance apart, so that they crowd nothing out. */
export class ProjectLog {
  requests: LoggedRequest[] = [];
  readonly allowance: { hits: number; others: number };

  constructor(private readonly perSecond: number) {
    this.allowance = { hits: perSecond * BURST_SECONDS, others: perSecond * BURST_SECONDS };
  }

  /** Whether there is room for one more, which is then taken. */
  admit(kind: "hits" | "others"): boolean {
    if (this.allowance[kind] < 1) return false;
    this.allowance[kind]--;
    return true;
  }

  /** Call every `REFILL_MS`. */
  refill(): void {
    const { allowance, perSecond } = this;
    for (const kind of ["hits", "others"] as const)
      allowance[kind] = Math.min(
        perSecond * BURST_SECONDS,
        allowance[kind] + (perSecond * REFILL_MS) / 1000,
      );
  }
}

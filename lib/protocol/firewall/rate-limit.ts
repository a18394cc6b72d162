/** The arithmetic of a rate limit. */
import type { RateLimit } from "./config";
import type { Counters } from "./firewall";

export interface Usage {
  /** The requests in the window, or the tokens that are gone from the bucket. */
  used: number;
  atMs: number;
  /** From then on it is as good as none. */
  untilMs: number;
}

/** Counts a request against a usage that has not ended. Returns 0 if it is within the limit, or else the wait until one would be. */
export function takeFrom(usage: Usage, { algo, limit, window }: RateLimit, nowMs: number): number {
  const windowMs = window * 1000;
  if (algo === "fixed_window") {
    if (usage.used === 0) usage.untilMs = nowMs + windowMs;
    return ++usage.used > limit ? usage.untilMs - nowMs : 0;
  }
  const refilled = (Math.max(0, nowMs - usage.atMs) * limit) / windowMs;
  usage.used = Math.max(0, usage.used - refilled);
  usage.atMs = nowMs;
  // Thirds of a token do not add up exactly.
  const lacking = usage.used + 1 - limit - 1e-6;
  if (lacking > 0) return (lacking * windowMs) / limit;
  usage.untilMs = nowMs + Math.ceil((++usage.used * windowMs) / limit);
  return 0;
}

/** Counters that forget nothing, for a replay, whose requests are few. */
export class UnboundedCounters implements Counters {
  private readonly usages = new Map<string, Usage>();

  take(name: string, key: string, limit: RateLimit, nowMs: number): number {
    return takeFrom(this.open(name, key, nowMs), limit, nowMs);
  }

  hold(name: string, key: string, forMs: number, nowMs: number): void {
    this.open(name, key, nowMs).untilMs = nowMs + forMs;
  }

  held(name: string, key: string, nowMs: number): number {
    return this.open(name, key, nowMs).untilMs - nowMs;
  }

  private open(name: string, key: string, nowMs: number): Usage {
    const id = `${name}\n${key}`;
    const known = this.usages.get(id);
    const usage = known && nowMs < known.untilMs ? known : { used: 0, atMs: nowMs, untilMs: nowMs };
    this.usages.set(id, usage);
    return usage;
  }
}

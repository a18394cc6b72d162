import { LRUCache } from "lru-cache";
import { SelvedgeError } from "@/lib/protocol/errors";

const MAX_KEYS = 100_000;

export function tooMany(what: string, waitMs: number): SelvedgeError {
  const seconds = Math.ceil(waitMs / 1000);
  const wait = seconds > 90 ? `${Math.ceil(seconds / 60)} minutes` : `${seconds} s`;
  return new SelvedgeError("rate_limited", `Too many ${what}. Try again in ${wait}.`, {
    retryAfterSeconds: seconds,
  });
}

/** Counts uses by key, in windows that open with the first use. The counts are this process's own. */
export class UseCounts {
  private readonly windows = new LRUCache<string, { uses: number; endsAtMs: number }>({
    maxSize: MAX_KEYS,
    sizeCalculation: () => 1,
  });

  constructor(private readonly windowMs: number) {}

  /** Counts one use and gives 0, or if there have been `most`, the wait until the window ends. */
  take(key: string, most: number, nowMs: number): number {
    const known = this.windows.get(key);
    const window =
      known && known.endsAtMs > nowMs ? known : { uses: 0, endsAtMs: nowMs + this.windowMs };
    this.windows.set(key, window);
    if (window.uses >= most) return window.endsAtMs - nowMs;
    window.uses++;
    return 0;
  }

  refund(key: string): void {
    const window = this.windows.get(key);
    if (window?.uses) window.uses--;
  }
}

export class RateLimit {
  private readonly counts: UseCounts;

  constructor(
    /** Completes "Too many …". */
    private readonly what: string,
    windowMs: number,
  ) {
    this.counts = new UseCounts(windowMs);
  }

  /** Counts one use, or refuses it if there have been `most`. Calling the result refunds the use. */
  take(key: string, most: number, nowMs = Date.now()): () => void {
    const waitMs = this.counts.take(key, most, nowMs);
    if (waitMs > 0) throw tooMany(this.what, waitMs);
    return () => this.counts.refund(key);
  }
}

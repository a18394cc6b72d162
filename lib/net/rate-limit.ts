import { LRUCache } from "lru-cache";
import { SelvedgeError } from "@/lib/protocol/errors";

const MAX_KEYS = 100_000;

/** Counts uses by key, in windows that open with the first use. The counts are this process's own. */
export class RateLimit {
  private readonly windows = new LRUCache<string, { uses: number; endsAtMs: number }>({
    maxSize: MAX_KEYS,
    sizeCalculation: () => 1,
  });

  constructor(
    /** Completes "Too many …". */
    private readonly what: string,
    private readonly windowMs: number,
  ) {}

  /** Counts one use, or refuses it if there have been `most`. Calling the result refunds the use. */
  take(key: string, most: number, nowMs = Date.now()): () => void {
    const known = this.windows.get(key);
    const window =
      known && known.endsAtMs > nowMs ? known : { uses: 0, endsAtMs: nowMs + this.windowMs };
    this.windows.set(key, window);
    if (window.uses >= most) {
      const seconds = Math.ceil((window.endsAtMs - nowMs) / 1000);
      const wait = seconds > 90 ? `${Math.ceil(seconds / 60)} minutes` : `${seconds} s`;
      throw new SelvedgeError("rate_limited", `Too many ${this.what}. Try again in ${wait}.`, {
        retryAfterSeconds: seconds,
      });
    }
    window.uses++;
    return () => void window.uses--;
  }
}

import { isPassword } from "@/lib/net/passes";
import { RateLimit } from "@/lib/net/rate-limit";
import { isSelvedgeError, SelvedgeError } from "@/lib/protocol/errors";
import { LIMITS } from "@/lib/protocol/limits";
import { WorkQueue } from "../../budgets/work-queue";
import type { AdmissionRequest } from "../../model/admission";

/** Checks sites' passwords, and limits the guessing. The counts are this edge's own. */
export class Guesses {
  private readonly wrong = new RateLimit("wrong passwords", LIMITS.passwordWindowMinutes * 60_000);
  /** One at a time leaves the rest of the thread pool to files and compression. */
  private readonly hashing = new WorkQueue({ shared: 1, waiting: LIMITS.sitePasswordsWaiting });

  /** Throws `rate_limited`. A guess counts from its start, so that a burst cannot outrun the limit. */
  async check({ site, client, state }: AdmissionRequest, given: string, hash: string) {
    const { id } = site.project;
    if (this.hashing.isFull(id)) {
      const message = "Too many people are entering passwords. Try again in a moment.";
      throw new SelvedgeError("rate_limited", message, { retryAfterSeconds: 1 });
    }
    const [own, nowMs] = [`${id} ${client.subscriber}`, state.wallClock()];
    const refunds = [this.wrong.take(own, LIMITS.wrongPasswords, nowMs)];
    try {
      refunds.push(this.wrong.take(id, LIMITS.wrongPasswordsInAll, nowMs));
    } catch (error) {
      if (!isSelvedgeError(error)) throw error;
      // Many are guessing. Whoever has made no mistake still gets one try, and so is not locked out.
      refunds.pop()?.();
      refunds.push(this.wrong.take(own, 1, nowMs));
    }
    const isRight = await this.hashing.run(() => isPassword(given, hash), id);
    if (isRight) for (const refund of refunds) refund();
    return isRight;
  }
}

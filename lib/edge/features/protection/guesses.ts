import { isPassword } from "@/lib/net/passes";
import { tooMany, UseCounts } from "@/lib/net/rate-limit";
import { SelvedgeError } from "@/lib/protocol/errors";
import { LIMITS } from "@/lib/protocol/limits";
import { WorkQueue } from "../../budgets/work-queue";
import type { AdmissionRequest } from "../../model/admission";

export type GuessCounts = Pick<UseCounts, "take" | "refund">;

export function newGuessCounts(): GuessCounts {
  return new UseCounts(LIMITS.passwordWindowMinutes * 60_000);
}

/** Checks sites' passwords, and limits the guessing. The counts are this node's own. */
export class Guesses {
  /** One at a time leaves the rest of the thread pool to files and compression. */
  private readonly hashing = new WorkQueue({ shared: 1, waiting: LIMITS.sitePasswordsWaiting });

  constructor(private readonly wrong: GuessCounts) {}

  /** Throws `rate_limited`. A guess counts from its start, so that a burst cannot outrun the limit. */
  async check({ site, client, state }: AdmissionRequest, given: string, hash: string) {
    const { id } = site.project;
    if (this.hashing.isFull(id)) {
      const message = "Too many people are entering passwords. Try again in a moment.";
      throw new SelvedgeError("rate_limited", message, { retryAfterSeconds: 1 });
    }
    const [own, nowMs] = [`${id} ${client.subscriber}`, state.wallClock()];
    const takeOwn = (most: number) => {
      const waitMs = this.wrong.take(own, most, nowMs);
      if (waitMs > 0) throw tooMany("wrong passwords", waitMs);
    };
    takeOwn(LIMITS.wrongPasswords);
    const areManyGuessing = this.wrong.take(id, LIMITS.wrongPasswordsInAll, nowMs) > 0;
    if (areManyGuessing) {
      // Whoever has made no mistake still gets one try, and so is not locked out.
      this.wrong.refund(own);
      takeOwn(1);
    }
    const isRight = await this.hashing.run(() => isPassword(given, hash), id);
    if (isRight) for (const key of areManyGuessing ? [own] : [own, id]) this.wrong.refund(key);
    return isRight;
  }
}

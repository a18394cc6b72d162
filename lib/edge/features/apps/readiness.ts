import { setTimeout as sleep } from "node:timers/promises";
import { SelvedgeError } from "@/lib/protocol/errors";
import type { Follower } from "../../state/follower";

/** A probe as recent as this means that a load balancer is watching. */
const WATCHED_MS = 60_000;
const CHECK_MS = 25;

/** What an edge tells a load balancer. One that is cut off still serves, and so is not to be taken out. */
export class Readiness {
  private isStopping = false;
  private probedAt = -Infinity;

  answer(follower: Follower): { current: boolean } {
    this.probedAt = performance.now();
    if (this.isStopping) throw new SelvedgeError("unavailable", "The edge is stopping.");
    if (!follower.state) throw new SelvedgeError("unavailable", "The edge is starting.");
    return { current: follower.isCurrent };
  }

  /** Fails every probe from now on. It resolves after `mostMs`, or as soon as the edge is neither watched nor busy. */
  async fail(mostMs: number, isBusy: () => boolean): Promise<void> {
    this.isStopping = true;
    const endsAt = performance.now() + mostMs;
    const isWatched = () => performance.now() - this.probedAt < WATCHED_MS;
    while (performance.now() < endsAt && (isWatched() || isBusy())) await sleep(CHECK_MS);
  }
}

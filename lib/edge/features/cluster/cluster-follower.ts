import { randomUUID } from "node:crypto";
import { CATCH_UP_WAIT_MS, Follower } from "../../state/follower";

export const PULSE_MS = 250;
/** A longer gap between pulses counts as a pause. It is less than a change waits for its acknowledgements, so no change succeeds during an unnoticed pause. */
const PAUSE_MS = 1500;

/**
 * The follower of an edge on another machine. After a start, a reconnection or a pause it is in
 * doubt, and says no HIT until a control plane has answered a question that it asked since.
 */
export class ClusterFollower extends Follower {
  /** The nonce of that question, while it is in doubt. */
  doubt: string | undefined = randomUUID();
  onDoubt = () => {};
  private pulsedAt = performance.now();
  private behindSince: number | undefined;

  /** True only for the first moments of being behind. Otherwise a long outage would delay every request. */
  override get isBehind(): boolean {
    if (!this.isInDoubt() && !this.isLagging) {
      this.behindSince = undefined;
      return false;
    }
    this.behindSince ??= performance.now();
    return !this.state || performance.now() - this.behindSince < CATCH_UP_WAIT_MS;
  }

  override get isCurrent(): boolean {
    return !this.isInDoubt() && super.isCurrent;
  }

  /** Call every `PULSE_MS`. */
  pulse(): void {
    if (!this.isBehind) this.wake();
    this.pulsedAt = performance.now();
  }

  beginDoubt(): void {
    this.doubt = randomUUID();
    this.onDoubt();
  }

  /** Call after the head that came with the nonce has been received. */
  endDoubt(nonce: string): void {
    if (nonce !== this.doubt) return;
    this.doubt = undefined;
    this.pulse();
  }

  /** It reads the clock, because after a pause requests may be read before any timer fires. */
  private isInDoubt(): boolean {
    const now = performance.now();
    if (now - this.pulsedAt > PAUSE_MS) {
      this.pulsedAt = now;
      this.beginDoubt();
    }
    return this.doubt !== undefined;
  }
}

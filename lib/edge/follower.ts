import type { LogMessage, MessageFromEdge, Snapshot } from "@/lib/protocol/changes";
import type { EdgeState } from "./state";

/** How long a request waits for an edge that knows it is behind. */
const CATCH_UP_WAIT_MS = 2000;
/** How many seconds of silence from the control plane make an edge doubt its cache. */
export const SILENT_TICKS_LIMIT = 30;

/** Applies the change log in order, acknowledges it, and asks again for whatever it missed. */
export class Follower {
  state: EdgeState | undefined;
  /** The highest number that is known to exist. */
  private head = 0;
  private wrongEpoch = false;
  private silentTicks = 0;
  private readonly waiting = new Set<() => void>();

  constructor(
    private readonly send: (message: MessageFromEdge) => void,
    private readonly createState: (snapshot: Snapshot) => EdgeState,
  ) {}

  get isBehind(): boolean {
    return !this.state || this.wrongEpoch || this.state.sequence < this.head;
  }

  /** Whether the edge can vouch that it has applied every purge. If not, it never says HIT. */
  get isCurrent(): boolean {
    return !this.isBehind && this.silentTicks < SILENT_TICKS_LIMIT;
  }

  /** Call once a second. Counting ticks, not time, keeps a machine that slept from looking cut off. */
  tick(): void {
    this.silentTicks++;
  }

  receive(message: LogMessage): void {
    this.silentTicks = 0;
    switch (message.type) {
      case "snapshot":
        this.adopt(message.snapshot);
        break;
      case "changes":
        for (const numbered of message.changes) {
          if (numbered.sequence - 1 === this.state?.sequence) this.state.apply(numbered);
          this.head = Math.max(this.head, numbered.sequence);
        }
        break;
      case "head":
        if (message.head.epoch !== this.state?.epoch) this.wrongEpoch = true;
        else this.head = Math.max(this.head, message.head.sequence);
        break;
      default:
        message satisfies never;
    }
    this.report();
  }

  /** Resolves when the edge has caught up, or when a visitor has waited long enough. */
  caughtUp(): Promise<void> {
    return new Promise((resolve) => {
      const wake = () => {
        clearTimeout(timer);
        this.waiting.delete(wake);
        resolve();
      };
      const timer = setTimeout(wake, CATCH_UP_WAIT_MS);
      this.waiting.add(wake);
    });
  }

  private adopt(snapshot: Snapshot): void {
    const sameEpoch = snapshot.epoch === this.state?.epoch;
    // A late answer to an earlier request must not undo what has been acknowledged since.
    if (sameEpoch && snapshot.sequence <= (this.state?.sequence ?? 0)) return;
    if (this.state && !sameEpoch) this.head = 0;
    this.state = this.createState(snapshot);
    this.wrongEpoch = false;
  }

  private report(): void {
    const state = this.wrongEpoch ? undefined : this.state;
    if (state) this.send({ type: "ack", sequence: state.sequence });
    if (this.isBehind) {
      const after = state ? { epoch: state.epoch, sequence: state.sequence } : null;
      this.send({ type: "replay", after });
    } else {
      for (const wake of this.waiting) wake();
    }
  }
}

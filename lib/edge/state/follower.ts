import type { LogMessage, LogPosition, NumberedChange, Snapshot } from "@/lib/protocol/log/changes";
import type { MessageFromEdge } from "@/lib/protocol/rpc/messages";
import type { EdgeState } from "./state";

/** How long a request waits for an edge that knows it is behind. */
export const CATCH_UP_WAIT_MS = 2000;
/** How many seconds of silence from the control plane make an edge doubt its cache. */
export const SILENT_TICKS_LIMIT = 30;

/** What a follower keeps up to date: an edge's state, or for a cluster's node only a place in the log. */
export interface Followed extends LogPosition {
  certificates?: EdgeState["certificates"];
  apply(numbered: NumberedChange): void;
}

/** Applies the change log in order, acknowledges it, and asks again for whatever it missed. */
export class Follower<State extends Followed = EdgeState> {
  state: State | undefined;
  /** The highest number that is known to exist. */
  private head = 0;
  private wrongEpoch = false;
  private silentTicks = 0;
  private readonly waiting = new Set<() => void>();

  constructor(
    private readonly send: (message: MessageFromEdge) => void,
    private readonly createState: (snapshot: Snapshot) => State,
  ) {}

  /** Whether there are changes that it knows of and has not applied. */
  get isLagging(): boolean {
    return !this.state || this.wrongEpoch || this.state.sequence < this.head;
  }

  /** Whether a request should wait for `caughtUp`. */
  get isBehind(): boolean {
    return this.isLagging;
  }

  /** How far it has followed the log, if it has followed the right one. */
  get position(): LogPosition | undefined {
    const state = this.wrongEpoch ? undefined : this.state;
    return state && { epoch: state.epoch, sequence: state.sequence };
  }

  /** Whether the edge can vouch that it has applied every purge. If not, it never says HIT. */
  get isCurrent(): boolean {
    return !this.isLagging && this.silentTicks < SILENT_TICKS_LIMIT;
  }

  /** Call once a second. Counting ticks, not time, keeps a machine that slept from looking cut off. */
  tick(): void {
    this.silentTicks++;
  }

  /** Notes that a change exists, which is on its way. */
  expect({ epoch, sequence }: LogPosition): void {
    if (epoch === this.state?.epoch) this.head = Math.max(this.head, sequence);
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

  protected wake(): void {
    for (const wake of this.waiting) wake();
  }

  private adopt(snapshot: Snapshot): void {
    const sameEpoch = snapshot.epoch === this.state?.epoch;
    this.wrongEpoch = false;
    // A late answer to an earlier request must not undo what has been acknowledged since.
    if (sameEpoch && snapshot.sequence <= (this.state?.sequence ?? 0)) return;
    if (this.state && !sameEpoch) this.head = 0;
    const certificates = this.state?.certificates;
    this.state = this.createState(snapshot);
    if (certificates && sameEpoch && !snapshot.tls) this.state.certificates = certificates;
  }

  private report(): void {
    const { position } = this;
    if (position) this.send({ type: "ack", sequence: position.sequence });
    if (this.isLagging) this.send({ type: "replay", after: position ?? null });
    else if (!this.isBehind) this.wake();
  }
}

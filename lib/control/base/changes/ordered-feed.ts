import { setTimeout as sleep } from "node:timers/promises";
import type { NumberedChange } from "@/lib/protocol/log/changes";
import type { Database } from "../db/client";
import { readRange } from "./change-log";

/** The longest gap that the feed fills, and the longest that it reads. Beyond either, the edges ask for a replay. */
const GAP = { changes: 1000, readMs: 1000 };

/**
 * Sends changes to the edges with no gaps. Commits return in any order, and the heartbeat can read a
 * number before its operation has sent it. An edge that heard of that number first would take itself
 * to have missed a change, and hold every project's visitors.
 */
export class OrderedFeed {
  private sent = -1;

  constructor(
    private readonly db: Database,
    private readonly broadcast: (changes: NumberedChange[]) => void,
    /** The highest number that any edge has applied, or -1. It covers what other control planes have sent. */
    private readonly furthestApplied: () => number,
  ) {}

  /** Sends committed changes, after any earlier ones that have not gone yet. It never rejects. */
  async send(changes: NumberedChange[]): Promise<void> {
    const before = (changes[0]?.sequence ?? 0) - 1;
    if (before > this.reached()) await this.sendUpTo(before);
    this.emit(changes);
  }

  /** Sends what has not gone yet of the log up to a committed number. It never rejects. */
  async sendUpTo(sequence: number): Promise<void> {
    const from = this.reached();
    if (from < 0 || from >= sequence || sequence - from > GAP.changes) return;
    const missing = await Promise.race([
      readRange(this.db, from, sequence).catch(() => undefined),
      sleep(GAP.readMs, undefined, { ref: false }),
    ]);
    const reached = this.reached();
    this.emit(missing?.filter((one) => one.sequence > reached) ?? []);
  }

  /** Call when the log begins a new epoch. */
  reset(): void {
    this.sent = -1;
  }

  private reached(): number {
    return Math.max(this.sent, this.furthestApplied());
  }

  private emit(changes: NumberedChange[]): void {
    const last = changes.at(-1);
    if (!last) return;
    this.sent = Math.max(this.sent, last.sequence);
    this.broadcast(changes);
  }
}

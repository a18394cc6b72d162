import type { Logger } from "pino";
import { asChanges, type Mirror } from "@/lib/edge/features/cluster/mirror";
import type { Followed, Follower } from "@/lib/edge/state/follower";
import type { LogMessage, NumberedChange, Snapshot } from "@/lib/protocol/log/changes";
import type { Journal } from "./journal";

/** Changes that wait for an earlier one. Any more are dropped, and come again in a replay. */
const MAX_HELD = 10_000;

function changesOf(numbered: NumberedChange[]) {
  return numbered.map(({ change }) => change);
}

/**
 * Stands between Redis and a node's workers. It puts changes in order, since control planes send them
 * side by side, fetches their files, and saves them, all before they are applied.
 */
export class LogIntake {
  private queue = Promise.resolve();
  private queued = 0;
  private readonly held = new Map<number, NumberedChange>();

  constructor(
    private readonly follower: Follower<Followed>,
    private readonly deliver: (message: LogMessage) => void,
    private readonly journal: Journal,
    private readonly mirror: Mirror,
    private readonly log: Logger,
  ) {}

  get isBusy(): boolean {
    return this.queued > 0;
  }

  /** Takes up where the last run left off, and says whether there was one. */
  restore(): boolean {
    const saved = this.journal.read();
    if (!saved) return false;
    const { snapshot, changes } = saved;
    // It serves at once, and any file that has gone from the disk is fetched again.
    this.enqueue(() => this.mirror.prepare([...asChanges(snapshot), ...changesOf(changes)]));
    this.deliver({ type: "snapshot", snapshot });
    this.deliver({ type: "changes", changes });
    return true;
  }

  take(message: LogMessage, epoch: string): void {
    if (message.type === "head") return this.deliver(message);
    if (message.type === "snapshot") return this.enqueue(() => this.adopt(message.snapshot));
    // Said at once, so that the workers know themselves behind while the node waits for files.
    const head = { epoch, sequence: message.changes.at(-1)?.sequence ?? 0 };
    if (epoch === this.follower.state?.epoch) this.deliver({ type: "head", head });
    this.enqueue(() => this.apply(message.changes, epoch));
  }

  /** Begins the journal again from a newer snapshot. The caches are left as they are. */
  checkpoint(snapshot: Snapshot, sweeps: boolean): void {
    this.enqueue(async () => {
      const { state } = this.follower;
      if (state?.epoch !== snapshot.epoch || state.sequence < snapshot.sequence) return;
      if (snapshot.sequence < (this.journal.saved?.snapshot.sequence ?? 0)) return;
      this.journal.begin(snapshot, this.journal.saved?.changes);
      const since = changesOf(this.journal.saved?.changes ?? []);
      if (sweeps) await this.mirror.sweep([...asChanges(snapshot), ...since]);
    });
  }

  private enqueue(work: () => Promise<void>): void {
    this.queued++;
    this.queue = this.queue
      .then(work)
      .catch((error: unknown) => this.log.warn({ err: error }, "Could not follow the change log"))
      .finally(() => this.queued--);
  }

  private async adopt(snapshot: Snapshot): Promise<void> {
    const { state } = this.follower;
    if (state?.epoch !== snapshot.epoch) this.held.clear();
    if (state?.epoch !== snapshot.epoch || state.sequence < snapshot.sequence) {
      await this.mirror.prepare(asChanges(snapshot));
      this.journal.begin(snapshot);
    }
    this.deliver({ type: "snapshot", snapshot });
    await this.apply([], snapshot.epoch);
  }

  private async apply(arrived: NumberedChange[], epoch: string): Promise<void> {
    const { state } = this.follower;
    if (state?.epoch !== epoch) return;
    if (this.held.size > MAX_HELD) this.held.clear();
    for (const numbered of arrived) this.held.set(numbered.sequence, numbered);
    const changes: NumberedChange[] = [];
    const next = () => this.held.get(state.sequence + changes.length + 1);
    for (let numbered = next(); numbered; numbered = next()) changes.push(numbered);
    for (const sequence of this.held.keys())
      if (sequence <= state.sequence + changes.length) this.held.delete(sequence);
    if (changes.length > 0) {
      await this.mirror.prepare(changesOf(changes));
      this.journal.append(changes);
    }
    this.deliver({ type: "changes", changes });
  }
}

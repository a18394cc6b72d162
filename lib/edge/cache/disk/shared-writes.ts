import { dirname, join } from "node:path";
import { type JournalPosition, SharedJournal } from "@/lib/net/shared-journal";
import type { EdgeOptions, WorkerPlace } from "../../model/options";
import type { LocalMarks } from "./local-marks";

export const CACHE_FOLDER = "disk-cache";
const FILE_BYTES = 1024 * 1024;
/** In seconds: for how long after its start a lone worker expects writes from the one that it has replaced. */
const OVERLAP_TICKS = 60;

interface Troubles {
  /** Marks have been noted, up to this position. */
  onRead(position: JournalPosition): void;
  /** Some writes are unknown, so no copy that follows writes can be trusted. */
  onGap(): void;
}

/**
 * Carries writes to URLs between the workers of a node, so that no worker serves a copy from before one. With the
 * disk on, the journal is kept beside the copies, and a worker that was down reads what it missed.
 */
export class SharedWrites {
  /** Whether to read before every look-up, and not just once a second. */
  isEager = true;
  private readonly journal: SharedJournal<number>;
  private ticksLeft: number;

  /** Without a position it begins at the end, since there is no copy that an earlier write could concern. */
  constructor(
    { dataFolder, diskCacheBytes }: Pick<EdgeOptions, "dataFolder" | "diskCacheBytes">,
    { count, peerSockets }: WorkerPlace,
    from: JournalPosition | undefined,
    marks: LocalMarks,
    private readonly troubles: Troubles,
  ) {
    let isSkipping = !from;
    this.ticksLeft = count > 1 ? Infinity : OVERLAP_TICKS;
    this.journal = new SharedJournal({
      folder: diskCacheBytes ? join(dataFolder, CACHE_FOLDER) : dirname(peerSockets[0] ?? ""),
      name: "writes",
      fileBytes: FILE_BYTES,
      from,
      apply: (slot) => void (isSkipping || marks.noteSlot(slot)),
      onGap: troubles.onGap,
    });
    this.journal.read();
    isSkipping = false;
    troubles.onRead(this.journal.position);
  }

  note(slot: number): void {
    this.journal.append(slot);
    this.troubles.onRead(this.journal.position);
  }

  read(): void {
    if (this.journal.read()) this.troubles.onRead(this.journal.position);
  }

  /** Call once a second. */
  tick(): void {
    this.isEager = --this.ticksLeft > 0;
    if (this.journal.check()) this.troubles.onRead(this.journal.position);
  }

  /** From now on a successor writes too. */
  release(): void {
    this.ticksLeft = Infinity;
    this.isEager = true;
  }

  sync(): void {
    this.journal.sync();
  }

  close(): void {
    this.journal.close();
  }
}

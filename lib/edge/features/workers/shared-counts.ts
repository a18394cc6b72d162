import { readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import type { Logger } from "pino";
import { type JournalPosition, SharedJournal } from "@/lib/net/shared-journal";
import { errorMessage } from "@/lib/protocol/errors";
import type { RateLimit } from "@/lib/protocol/firewall/config";
import type { Counters } from "@/lib/protocol/firewall/firewall";
import type { WorkerPlace } from "../../model/options";
import { type RateCounters, type SavedCounter, shortened } from "../firewall/rate-counters";
import type { GuessCounts } from "../protection/guesses";

const FILE_BYTES = 4 * 1024 * 1024;
/** An idle worker reads this often, so that it never has much to read at once. */
const READ_MS = 20;

type Count =
  | ["take", projectId: string, name: string, key: string, limit: RateLimit, nowMs: number]
  | ["hold", projectId: string, name: string, key: string, forMs: number, nowMs: number]
  | ["guess", key: string, most: number, nowMs: number]
  | ["refund", key: string];

interface Handover {
  position?: JournalPosition;
  counters: SavedCounter[];
}

/**
 * The counts of rate limits and of wrong passwords, for all the workers of a node. Each worker holds them all, and
 * applies every change in the journal's order, so a limit is exact and admission still waits for nobody.
 */
export class SharedCounts {
  /** A lone worker has none, and only hands its counts on. */
  private readonly journal: SharedJournal<Count, number> | undefined;
  private readonly reader: NodeJS.Timeout | undefined;
  private readonly handoverFile: string;
  private hasWarned = false;

  constructor(
    { index, count, peerSockets }: WorkerPlace,
    private readonly counters: RateCounters,
    private readonly wrong: GuessCounts,
    private readonly log: Logger,
  ) {
    const folder = dirname(peerSockets[index] ?? "");
    this.handoverFile = join(folder, `handover-${index}`);
    const handover = this.takeHandover();
    if (handover) counters.restore(handover.counters);
    if (count === 1) return;
    this.journal = new SharedJournal({
      ...{ folder, name: "counts", fileBytes: FILE_BYTES, from: handover?.position },
      apply: (event) => this.apply(event),
      onGap: () => log.warn("A worker fell behind, and has missed counts of rate limits"),
    });
    this.reader = setInterval(() => this.journal?.read(), READ_MS).unref();
  }

  /** The counters of one project. */
  of(projectId: string): Counters {
    const { journal, counters } = this;
    if (!journal) return counters.of(projectId);
    return {
      take: (name, key, { algo, limit, window }, nowMs) => {
        const terms = { algo, limit, window } as RateLimit;
        // Others can only have added to the count, so a flood is refused without a word to them.
        const waitMs = counters.of(projectId).refuses(name, key, terms, nowMs);
        return waitMs || this.append(["take", projectId, name, shortened(key), terms, nowMs]);
      },
      hold: (name, key, forMs, nowMs) =>
        void this.append(["hold", projectId, name, shortened(key), forMs, nowMs]),
      held(name, key, nowMs) {
        journal.read();
        return counters.of(projectId).held(name, key, nowMs);
      },
    };
  }

  readonly guesses: GuessCounts = {
    take: (key, most, nowMs) => this.append(["guess", key, most, nowMs]),
    refund: (key) => void this.append(["refund", key]),
  };

  /** Leaves the counts for the successor, since the journal keeps only the latest changes. */
  release(): void {
    this.journal?.read();
    const handover: Handover = { position: this.journal?.position, counters: this.counters.save() };
    try {
      writeFileSync(`${this.handoverFile}.new`, JSON.stringify(handover), { mode: 0o600 });
      renameSync(`${this.handoverFile}.new`, this.handoverFile);
    } catch (error) {
      this.warn(error);
    }
  }

  close(): void {
    clearInterval(this.reader);
    this.journal?.close();
  }

  private takeHandover(): Handover | undefined {
    try {
      return JSON.parse(readFileSync(this.handoverFile, "utf8"));
    } catch {
      return undefined;
    } finally {
      rmSync(this.handoverFile, { force: true });
    }
  }

  private append(event: Count): number {
    try {
      return this.journal ? this.journal.append(event) : this.apply(event);
    } catch (error) {
      this.warn(error);
      return this.apply(event);
    }
  }

  private apply(event: Count): number {
    switch (event[0]) {
      case "take":
        return this.counters.of(event[1]).take(event[2], event[3], event[4], event[5]);
      case "hold":
        this.counters.of(event[1]).hold(event[2], event[3], event[4], event[5]);
        return 0;
      case "guess":
        return this.wrong.take(event[1], event[2], event[3]);
      case "refund":
        this.wrong.refund(event[1]);
        return 0;
    }
  }

  private warn(error: unknown): void {
    if (!this.hasWarned)
      this.log.warn({ cause: errorMessage(error) }, "Workers could not share a rate limit's count");
    this.hasWarned = true;
  }
}

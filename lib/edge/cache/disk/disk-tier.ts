import { hash, randomBytes, randomUUID } from "node:crypto";
import { mkdirSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { crc32 } from "node:zlib";
import type { Logger } from "pino";
import { seal, unseal } from "@/lib/net/sealing";
import { errorMessage } from "@/lib/protocol/errors";
import type { EdgeOptions } from "../../model/options";
import { Ledger, type LedgerFacts, readLedger } from "./ledger";
import { LocalMarks, slotOf } from "./local-marks";
import { ID_BYTES, type RecordId } from "./record";
import { RecordLog } from "./record-log";
import { SEGMENT_FILE } from "./segment";
import { CACHE_FOLDER, SharedWrites } from "./shared-writes";

const WORKER_FOLDER = /^\d+-of-(\d+)$/;
const LEDGER_FILE = "ledger";
/** A fetch's order begins with the run's number, so that it is later than that of any copy on disk. */
const FETCHES_IN_A_RUN = 2 ** 37;
const MAX_RUNS = 2 ** 15;
/** In seconds: how often a trouble is logged, and how long the disk is left alone after a failure. */
const REST_TICKS = 60;

type DiskOptions = Pick<EdgeOptions, "dataFolder" | "diskCacheBytes" | "sealingKey" | "worker">;
type Position = Pick<LedgerFacts, "sequence" | "clockOffsetMs">;

const INFINITY = randomUUID();

/** JSON has no word for infinity, but reads too large a number as that. */
export function toJson(value: object): string {
  return JSON.stringify(value, (_name, member) =>
    member === Infinity ? INFINITY : member,
  ).replaceAll(`"${INFINITY}"`, "1e999");
}

/** What a scan tells records apart by without reading them. Two names may have the same. */
export function ownerNumber(name: string): number {
  return crc32(name) | 0;
}

/** The ledger goes first, since without it no segment is believed. */
function removeFiles(folder: string): void {
  for (const name of [LEDGER_FILE, ...namesIn(folder).filter((name) => SEGMENT_FILE.test(name))])
    rmSync(join(folder, name), { force: true });
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}

/** With another number of workers things have other owners, so what was stored then could not be kept right. */
function removeOtherLayouts(root: string, count: number): void {
  if (count > 1) removeFiles(root);
  for (const name of namesIn(root))
    if (Number(WORKER_FOLDER.exec(name)?.[1] ?? count) !== count)
      rmSync(join(root, name), { recursive: true, force: true });
}

/**
 * What an edge keeps on disk for one epoch, for all regions and for the Runtime Cache. It outlives snapshots.
 * While the disk is off or has failed it has no `records`, and the rest goes on in memory.
 */
export class DiskTier {
  records: RecordLog | undefined;
  readonly marks: LocalMarks;
  /** How many copies have been read back. */
  reads = 0;
  /** False until the edge has been in touch with a control plane, and so knows of the purges made while it was down. */
  isConfirmed = false;
  private readonly folder: string;
  private readonly facts: LedgerFacts;
  private ledger: Ledger | undefined;
  private readonly writes: SharedWrites | undefined;
  private fetches: number;
  /** Set if writes that other workers noted were lost before the folder was opened. */
  private hasGap = false;
  private ticks = 0;
  private warnedAt = Number.NEGATIVE_INFINITY;
  private failedAt = 0;

  /** Opens what earlier runs left, or discards it. One that `isClosed` leaves the folder to another worker. */
  constructor(
    private readonly options: DiskOptions,
    readonly epoch: string,
    private readonly log: Logger,
    private isClosed = false,
  ) {
    const { index = 0, count = 1 } = options.worker ?? {};
    const root = join(options.dataFolder, CACHE_FOLDER);
    this.folder = count > 1 ? join(root, `${index}-of-${count}`) : root;
    const found = options.diskCacheBytes ? readLedger(join(this.folder, LEDGER_FILE)) : undefined;
    const isKept = found?.epoch === epoch && found.run < MAX_RUNS;
    const { marks, ...facts } = isKept
      ? found
      : { epoch, sequence: 0, clockOffsetMs: 0, run: 0, salt: randomBytes(12).toString("base64") };
    this.facts = { ...facts, run: facts.run + 1 };
    this.fetches = facts.run * FETCHES_IN_A_RUN;
    this.marks = new LocalMarks(marks);
    this.marks.onNote = (...mark) => this.attempt(() => this.ledger?.noteMark(...mark));
    this.writes = this.shareWrites();
    this.open(isKept && !this.hasGap);
    if (!isClosed && index === 0) this.attempt(() => removeOtherLayouts(root, count));
  }

  /** The last change that the edge is known to have applied, in this run or an earlier one. */
  get sequence(): number {
    return this.facts.sequence;
  }

  nextFetchOrder(): number {
    return ++this.fetches;
  }

  /** When it returns, the write holds on every worker of the node. */
  noteWrite(name: string): void {
    const slot = slotOf("write", name);
    try {
      if (this.writes) return this.writes.note(slot);
    } catch (error) {
      this.warn(error, "Could not tell the other workers of a write");
    }
    this.marks.noteSlot(slot);
  }

  /** The marks, with all the writes that other workers have answered. */
  currentMarks(): LocalMarks {
    if (this.writes?.isEager) this.writes.read();
    return this.marks;
  }

  idOf(key: string): RecordId {
    return hash("sha256", this.facts.salt + key, "binary").slice(0, ID_BYTES);
  }

  seal(text: string): string {
    return seal(this.options.sealingKey, text);
  }

  unseal(sealed: string): string | undefined {
    return unseal(this.options.sealingKey, sealed);
  }

  /** Call as the edge applies changes. A log or a test clock that has gone back leaves no record that can be judged. */
  follow({ sequence, clockOffsetMs }: Position, isCurrent: boolean): void {
    this.isConfirmed ||= isCurrent;
    const { facts } = this;
    if (sequence === facts.sequence && clockOffsetMs === facts.clockOffsetMs) return;
    const hasGoneBack = sequence < facts.sequence || clockOffsetMs < facts.clockOffsetMs;
    Object.assign(facts, { sequence, clockOffsetMs });
    if (hasGoneBack) this.open(false);
    else this.attempt(() => this.ledger?.update(facts));
  }

  /** Call once a second. It gives way on a disk that something else is filling, and tries a failed one again. */
  tick(): void {
    this.ticks++;
    this.attempt(() => this.writes?.tick());
    if (this.records) void this.records.flush();
    else if (this.options.diskCacheBytes && this.ticks === this.failedAt + REST_TICKS)
      this.open(false);
  }

  /** Leaves the folder to a successor. What is there can still be read, so that downloads finish. */
  async release(): Promise<void> {
    this.isClosed = true;
    this.writes?.release();
    await this.records?.freeze();
    this.ledger?.close();
    this.ledger = undefined;
  }

  /** Writes what is waiting and closes. Only a cache that `syncs` is trusted once the machine has restarted. */
  async stop(syncs: boolean): Promise<void> {
    await this.records?.flush();
    try {
      if (syncs) this.writes?.sync();
      if (syncs && this.ledger) await this.records?.sync();
      if (syncs) this.ledger?.sync(true);
    } catch (error) {
      this.warn(error, "Could not sync the disk cache");
    }
    this.close();
  }

  close(): void {
    this.isClosed = true;
    this.closeFiles();
    this.writes?.close();
  }

  private shareWrites(): SharedWrites | undefined {
    const { options, facts } = this;
    try {
      return (
        options.worker &&
        new SharedWrites(options, options.worker, facts.writes, this.marks, {
          onRead: (writes) => {
            facts.writes = writes;
            this.attempt(() => this.ledger?.update({ writes }));
          },
          onGap: () => {
            this.hasGap = true;
            if (!this.writes) return;
            this.marks.noteAllWrites();
            this.open(false);
          },
        })
      );
    } catch (error) {
      this.hasGap = true;
      return void this.warn(error, "Could not follow the writes of other workers");
    }
  }

  private open(keepsFiles: boolean): void {
    if (this.isClosed) return;
    this.closeFiles();
    const { diskCacheBytes, worker } = this.options;
    try {
      if (!keepsFiles) removeFiles(this.folder);
      if (!diskCacheBytes) return;
      mkdirSync(this.folder, { recursive: true, mode: 0o700 });
      this.ledger = new Ledger(join(this.folder, LEDGER_FILE), this.facts, this.marks.slots);
      // A power cut must not bring back the word that all was synced.
      if (keepsFiles) this.ledger.sync(false);
      this.records = new RecordLog(this.folder, Math.floor(diskCacheBytes / (worker?.count ?? 1)), {
        onLoss: (error) => this.warn(error, "The disk cache has lost copies"),
        onFailure: (error) => this.fail(error),
      });
    } catch (error) {
      if (keepsFiles) this.open(false);
      else this.fail(error);
    }
  }

  private closeFiles(): void {
    this.records?.close();
    this.ledger?.close();
    this.records = undefined;
    this.ledger = undefined;
  }

  private attempt(write: () => void): void {
    try {
      write();
    } catch (error) {
      this.fail(error);
    }
  }

  /** The files no longer say all that has happened, so they must go. */
  private fail(error: unknown): void {
    const isOwn = !this.isClosed || this.ledger !== undefined;
    this.closeFiles();
    this.failedAt = this.ticks;
    this.warn(error, "The disk cache has failed, and is left out for a minute");
    try {
      if (isOwn) removeFiles(this.folder);
    } catch {}
  }

  private warn(error: unknown, message: string): void {
    if (this.ticks - this.warnedAt < REST_TICKS) return;
    this.warnedAt = this.ticks;
    this.log.warn({ cause: errorMessage(error), folder: this.folder }, message);
  }
}

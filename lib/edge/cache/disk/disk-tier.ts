import { hash, randomBytes, randomUUID } from "node:crypto";
import { mkdirSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { crc32 } from "node:zlib";
import type { Logger } from "pino";
import { seal, unseal } from "@/lib/net/sealing";
import { errorMessage } from "@/lib/protocol/errors";
import type { EdgeOptions } from "../../model/options";
import { Ledger, type LedgerFacts, readLedger } from "./ledger";
import { LocalMarks } from "./local-marks";
import { ID_BYTES, type RecordId } from "./record";
import { RecordLog } from "./record-log";
import { SEGMENT_FILE } from "./segment";

const FOLDER = "disk-cache";
const LEDGER_FILE = "ledger";
/** A fetch's order begins with the run's number, so that it is later than that of any copy on disk. */
const FETCHES_IN_A_RUN = 2 ** 37;
const MAX_RUNS = 2 ** 15;
/** In seconds: how often a trouble is logged, and how long the disk is left alone after a failure. */
const REST_TICKS = 60;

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
  private fetches: number;
  private isClosed = false;
  private ticks = 0;
  private warnedAt = Number.NEGATIVE_INFINITY;
  private failedAt = 0;

  /** Opens what earlier runs left, or discards it. */
  constructor(
    private readonly options: Pick<EdgeOptions, "dataFolder" | "diskCacheBytes" | "sealingKey">,
    readonly epoch: string,
    private readonly log: Logger,
  ) {
    this.folder = join(options.dataFolder, FOLDER);
    const found = options.diskCacheBytes ? readLedger(join(this.folder, LEDGER_FILE)) : undefined;
    const isKept = found?.epoch === epoch && found.run < MAX_RUNS;
    const { marks, ...facts } = isKept
      ? found
      : { epoch, sequence: 0, clockOffsetMs: 0, run: 0, salt: randomBytes(12).toString("base64") };
    this.facts = { ...facts, run: facts.run + 1 };
    this.fetches = facts.run * FETCHES_IN_A_RUN;
    this.marks = new LocalMarks(marks);
    this.marks.onNote = (...mark) => this.attempt(() => this.ledger?.noteMark(...mark));
    this.open(isKept);
  }

  /** The last change that the edge is known to have applied, in this run or an earlier one. */
  get sequence(): number {
    return this.facts.sequence;
  }

  nextFetchOrder(): number {
    return ++this.fetches;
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
    if (this.records) void this.records.flush();
    else if (this.options.diskCacheBytes && this.ticks === this.failedAt + REST_TICKS)
      this.open(false);
  }

  /** Writes what is waiting and closes. Only a cache that `syncs` is trusted once the machine has restarted. */
  async stop(syncs: boolean): Promise<void> {
    await this.records?.flush();
    try {
      if (syncs) await this.records?.sync();
      if (syncs) this.ledger?.sync(true);
    } catch (error) {
      this.warn(error, "Could not sync the disk cache");
    }
    this.close();
  }

  close(): void {
    this.isClosed = true;
    this.release();
  }

  private open(keepsFiles: boolean): void {
    if (this.isClosed) return;
    this.release();
    try {
      if (!keepsFiles) this.removeFiles();
      if (!this.options.diskCacheBytes) return;
      mkdirSync(this.folder, { recursive: true, mode: 0o700 });
      this.ledger = new Ledger(join(this.folder, LEDGER_FILE), this.facts, this.marks.slots);
      // A power cut must not bring back the word that all was synced.
      if (keepsFiles) this.ledger.sync(false);
      this.records = new RecordLog(this.folder, this.options.diskCacheBytes, {
        onLoss: (error) => this.warn(error, "The disk cache has lost copies"),
        onFailure: (error) => this.fail(error),
      });
    } catch (error) {
      if (keepsFiles) this.open(false);
      else this.fail(error);
    }
  }

  private release(): void {
    this.records?.close();
    this.ledger?.close();
    this.records = undefined;
    this.ledger = undefined;
  }

  /** The ledger goes first, since without it no segment is believed. */
  private removeFiles(): void {
    let names: string[];
    try {
      names = readdirSync(this.folder).filter((name) => SEGMENT_FILE.test(name));
    } catch {
      names = [];
    }
    for (const name of [LEDGER_FILE, ...names]) rmSync(join(this.folder, name), { force: true });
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
    this.release();
    this.failedAt = this.ticks;
    this.warn(error, "The disk cache has failed, and is left out for a minute");
    try {
      this.removeFiles();
    } catch {}
  }

  private warn(error: unknown, message: string): void {
    if (this.ticks - this.warnedAt < REST_TICKS) return;
    this.warnedAt = this.ticks;
    this.log.warn({ cause: errorMessage(error), folder: this.folder }, message);
  }
}

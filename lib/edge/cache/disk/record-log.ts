import { readdirSync } from "node:fs";
import { setImmediate } from "node:timers/promises";
import { DATABASE_RESERVE_BYTES, freeBytes } from "@/lib/net/disk";
import {
  bodyOffset,
  type DiskRecord,
  frame,
  idWord,
  parseHead,
  parseRecord,
  type RecordId,
} from "./record";
import { MAX_ROWS, MAX_SEGMENTS, type Place, placeOf, RecordIndex, rowOf } from "./record-index";
import {
  MAX_RECORD_BYTES,
  MAX_SEGMENT_BYTES,
  type Queue,
  SEGMENT_FILE,
  Segment,
  weightOf,
} from "./segment";

const MB = 1024 * 1024;
/** The capacity is cut into so many segments, and a whole one is evicted at a time. */
const SEGMENTS = 32;
const MAIN_SHARE = 0.75;
/** A segment with less than this part left is the first to go, and all that it has is kept. */
const SPARSE = 0.25;
/** The cache gives way before uploads and images have to. */
const RESERVE_BYTES = 4 * DATABASE_RESERVE_BYTES;
/** Of records that wait to be written: past the first, writers who can should wait, and past the second a record is refused. */
const BACKLOG_BYTES = { high: 8 * MB, most: 48 * MB };
const BATCH = { bytes: 4 * MB, records: 256 };
/** A record of up to this size is read without the thread pool, a trip to which costs more than the read. */
export const QUICK_BYTES = 256 * 1024;
const HEAD_GUESS_BYTES = 4096;
/** How long records gather, unless they already fill a batch. */
const GATHER_MS = 5;

/** Shared by all reads that are over before the next begins. */
const scratch = Buffer.allocUnsafeSlow(QUICK_BYTES);

const noRoom = () => new Error("The disk has no room for the cache");

interface Write {
  first: number;
  second: number;
  owner: number;
  buffers: Buffer[];
  length: number;
  queue: Queue;
}

interface Troubles {
  /** Records were lost, which costs misses. */
  onLoss(error: unknown): void;
  /** A record could not be erased, so nothing on disk can be trusted after a restart. */
  onFailure(error: unknown): void;
}

/**
 * Records by id, in a few large files that are only appended to. Eviction is segmented, as in SLRU: a record
 * that nobody asks for again leaves with its segment, and so a scan pushes out nothing but its own kind.
 */
export class RecordLog {
  private readonly index = new RecordIndex();
  /** Oldest first. */
  private segments: Segment[] = [];
  /** The segment that each queue appends to. */
  private readonly tails: Partial<Record<Queue, Segment>> = {};
  private readonly waiting = new Map<RecordId, Write>();
  private waitingBytes = 0;
  private writing: Promise<void> | undefined;
  private gathering: NodeJS.Timeout | undefined;
  private readonly held: (() => void)[] = [];
  /** The segment that is being evicted, and how far its records have been gone through. */
  private leaving: { segment: Segment; row: number; keepsAll: boolean } | undefined;
  private serial = 0;
  private isClosed = false;
  /** A frozen log takes no new record. */
  private isFrozen = false;
  /** The capacity, or less where the disk has no room for it. */
  limitBytes: number;

  /** Reads the rows of the segments that earlier runs left. */
  constructor(
    private readonly folder: string,
    private readonly capacityBytes: number,
    private readonly troubles: Troubles,
  ) {
    this.limitBytes = capacityBytes;
    const names = readdirSync(folder).map((name) => SEGMENT_FILE.exec(name));
    const found = new Map(names.flatMap((match) => (match ? [[match[1], match] as const] : [])));
    try {
      for (const [, , queue, serial] of [...found.values()].sort(
        (a, b) => Number(a[3]) - Number(b[3]),
      ))
        this.adopt(this.open(queue as Queue, Number(serial)));
    } catch (error) {
      this.close();
      throw error;
    }
  }

  get count(): number {
    return this.index.size;
  }

  get usedBytes(): number {
    return this.segments.reduce((sum, { weight }) => sum + weight, 0);
  }

  /** The memory that it takes to find the records. */
  get indexBytes(): number {
    return this.segments.reduce((sum, { indexBytes }) => sum + indexBytes, this.index.bytes);
  }

  /** A record's length, or zero if there is none. */
  lengthOf(id: RecordId): number {
    const place = this.find(id);
    if (place) return this.index.segmentOf(place).get(rowOf(place), "length");
    return this.waiting.get(id)?.length ?? 0;
  }

  /** Blocks while it reads. Unless it is given a buffer, a body of up to `QUICK_BYTES` is good only until the next read. */
  read(id: RecordId, into?: Buffer): DiskRecord | undefined {
    const place = this.find(id);
    if (!place) {
      const write = this.waiting.get(id);
      return write && parseHead(Buffer.concat(write.buffers));
    }
    const [segment, row] = [this.index.segmentOf(place), rowOf(place)];
    const length = segment.get(row, "length");
    const buffer = into ?? (length > QUICK_BYTES ? Buffer.allocUnsafeSlow(length) : scratch);
    return this.believe(id, parseRecord(segment.readInto(buffer, row)));
  }

  /** Reads in the thread pool. The function gives the record, unless it has been erased or moved by the time of the call. */
  async load(id: RecordId): Promise<(() => DiskRecord | undefined) | undefined> {
    const place = this.find(id);
    if (!place) return undefined;
    const segment = this.index.segmentOf(place);
    const bytes = await segment.load(rowOf(place));
    return () =>
      this.find(id) === place && this.index.segmentOf(place) === segment
        ? this.believe(id, parseRecord(bytes))
        : undefined;
  }

  readHead(id: RecordId): string | undefined {
    const place = this.find(id);
    if (place) return this.believe(id, headAt(this.index.segmentOf(place), rowOf(place)))?.head;
    const [start] = this.waiting.get(id)?.buffers ?? [];
    return start && parseHead(start)?.head;
  }

  /**
   * The heads of the records of these owners. It yields nothing in between now and then, so that the caller
   * can rest. A record that comes, goes or moves meanwhile may be missed or given twice.
   */
  *heads(owners: readonly number[]): Generator<Omit<DiskRecord, "body"> | undefined> {
    const waiting = [...this.waiting].filter(([, { owner }]) => owners.includes(owner));
    for (const [segment, count] of this.segments.map((one) => [one, one.count] as const)) {
      for (let row = 0; row < count && this.index.segments[segment.slot] === segment; row++) {
        const isWanted = owners.includes(segment.get(row, "owner")) && segment.get(row, "length");
        if (isWanted) yield headAt(segment, row);
        else if (row % 4096 === 0) yield undefined;
      }
    }
    for (const [id] of waiting) {
      const head = this.readHead(id);
      yield head === undefined ? undefined : { id, head };
    }
  }

  /** Notes that a record has been asked for. */
  touch(id: RecordId): void {
    const place = this.find(id);
    const write = place ? undefined : this.waiting.get(id);
    if (place) this.index.segmentOf(place).used[rowOf(place)] = 1;
    else if (write) write.queue = "main";
  }

  /** Whether a record has been asked for since it was first written. */
  isProven(id: RecordId): boolean {
    const place = this.find(id);
    if (!place) return this.waiting.get(id)?.queue === "main";
    const { queue, used } = this.index.segmentOf(place);
    return queue === "main" || used[rowOf(place)] === 1;
  }

  /** Erases what the id had at once, and writes the record soon. It can be read meanwhile. */
  write(id: RecordId, owner: number, head: string, parts: Buffer[], isProven: boolean): void {
    this.erase(id);
    const bodyBytes = parts.reduce((sum, part) => sum + part.length, 0);
    if (this.isClosed || this.isFrozen) return;
    if (bodyBytes > Math.min(this.limitBytes / 4, MAX_RECORD_BYTES / 2)) return;
    if (this.waitingBytes + bodyBytes > BACKLOG_BYTES.most) return;
    const start = frame(id, head, parts);
    const length = start.length + bodyBytes;
    const [first, second] = [idWord(id, 0), idWord(id, 1)];
    const queue = isProven ? "main" : "probation";
    this.waiting.set(id, { first, second, owner, buffers: [start, ...parts], length, queue });
    this.waitingBytes += weightOf(length);
    if (this.waitingBytes >= BATCH.bytes / 4) void this.flush();
    else this.gathering ??= setTimeout(() => this.flush(), GATHER_MS).unref();
  }

  /** When it returns, no later run will find the record either. */
  erase(id: RecordId): void {
    this.stopWaiting(id);
    const place = this.find(id);
    if (!place) return;
    this.index.delete(idWord(id, 0), idWord(id, 1));
    this.eraseRow(place);
  }

  /** Back-pressure: a promise while the disk is behind, which resolves when it is no longer. */
  backlog(): Promise<void> | undefined {
    if (this.waitingBytes <= BACKLOG_BYTES.high) return undefined;
    return new Promise((resolve) => this.held.push(resolve));
  }

  /** Writes all that waits, and evicts what is over the limit. It never rejects. */
  flush(): Promise<void> {
    clearTimeout(this.gathering);
    this.gathering = undefined;
    if (!this.isFrozen) this.writing ??= this.work();
    return this.writing ?? Promise.resolve();
  }

  /** Writes all that waits, and from then on changes no file. Records can still be read, and are erased in memory alone. */
  async freeze(): Promise<void> {
    const flushed = this.flush();
    this.isFrozen = true;
    await flushed;
    for (const segment of this.segments) segment.isReadOnly = true;
  }

  /** Makes all that has been written outlast a power cut. */
  async sync(): Promise<void> {
    for (const segment of [...this.segments]) await segment.syncRecords();
    // Last and at one go, so that no erasure comes after it.
    for (const segment of this.segments) segment.syncRows();
  }

  /** From now on it holds nothing and touches no file. */
  close(): void {
    this.isClosed = true;
    clearTimeout(this.gathering);
    for (const id of this.waiting.keys()) this.stopWaiting(id);
    for (const segment of this.segments.splice(0)) segment.close();
    this.index.segments.length = 0;
  }

  private find(id: RecordId): Place {
    return this.isClosed ? 0 : this.index.find(idWord(id, 0), idWord(id, 1));
  }

  /** A record that is damaged, or is another's, is erased. */
  private believe(id: RecordId, record: DiskRecord | undefined): DiskRecord | undefined {
    if (record?.id === id) return record;
    this.erase(id);
    this.troubles.onLoss(new Error("A record is damaged"));
    return undefined;
  }

  private eraseRow(place: Place): void {
    try {
      this.index.segmentOf(place).erase(rowOf(place));
    } catch (error) {
      this.troubles.onFailure(error);
    }
  }

  private stopWaiting(id: RecordId): void {
    const write = this.waiting.get(id);
    if (!write) return;
    this.waiting.delete(id);
    this.waitingBytes -= weightOf(write.length);
    if (this.waitingBytes <= BACKLOG_BYTES.high) for (const go of this.held.splice(0)) go();
  }

  private open(queue: Queue, serial: number): Segment {
    const free = this.index.segments.indexOf(undefined);
    const slot = free === -1 ? this.index.segments.length : free;
    if (slot >= MAX_SEGMENTS) throw new Error("The cache has too many files");
    const segment = new Segment(this.folder, queue, serial, slot);
    this.serial = serial;
    this.index.segments[slot] = segment;
    this.segments.push(segment);
    this.tails[queue] = segment;
    return segment;
  }

  /** Enters rows in the index. An id that has a row already was being moved, and gives that one up. */
  private adopt(segment: Segment, from = 0): void {
    if (segment.count > MAX_ROWS) throw new Error("A file of the cache has too many rows");
    for (let row = from; row < segment.count; row++) {
      if (segment.get(row, "length") === 0) continue;
      const [first, second] = [segment.get(row, "first"), segment.get(row, "second")];
      const before = this.index.set(first, second, placeOf(segment, row));
      if (before) this.index.segmentOf(before).erase(rowOf(before));
    }
  }

  private get segmentBytes(): number {
    return Math.min(this.limitBytes / SEGMENTS, MAX_SEGMENT_BYTES);
  }

  /** Eviction takes turns with writing, and begins early enough that a write seldom waits for it. */
  private async work(): Promise<void> {
    for (await setImmediate(); !this.isClosed; await setImmediate()) {
      const used = this.usedBytes;
      const room = used + freeBytes(this.folder) - RESERVE_BYTES;
      this.limitBytes = Math.max(0, Math.min(this.capacityBytes, room));
      if (room <= 0) this.troubles.onLoss(noRoom());
      const batch = this.nextBatch();
      const wanted = batch.reduce((sum, [, { length }]) => sum + weightOf(length), 0);
      const spare = this.limitBytes - used - wanted;
      const isCrowded = this.segments.length > 1.25 * Math.max(SEGMENTS, used / MAX_SEGMENT_BYTES);
      const mustEvict = used > 0 && (this.leaving || isCrowded || spare < 2 * this.segmentBytes);
      if (!mustEvict && batch.length === 0) break;
      try {
        if (spare >= this.segmentBytes) await this.writeBatch(batch);
        else if (!mustEvict) throw noRoom();
        if (mustEvict && !this.isClosed) await this.evictSome();
      } catch (error) {
        if (!this.isClosed) this.troubles.onLoss(error);
        for (const [id, write] of batch) if (this.waiting.get(id) === write) this.stopWaiting(id);
      }
    }
    this.writing = undefined;
  }

  private nextBatch(): [RecordId, Write][] {
    const batch: [RecordId, Write][] = [];
    let room = Math.min(BATCH.bytes, this.segmentBytes);
    for (const waiting of this.waiting) {
      batch.push(waiting);
      room -= weightOf(waiting[1].length);
      if (room <= 0 || batch.length === BATCH.records) break;
    }
    return batch;
  }

  private async writeBatch(batch: [RecordId, Write][]): Promise<void> {
    for (const queue of ["probation", "main"] as const) {
      const own = batch.filter(([id, one]) => one.queue === queue && this.waiting.get(id) === one);
      await this.append(
        queue,
        own.map(([id, write]) => [write, () => this.waiting.get(id) === write]),
      );
      for (const [id, write] of own) {
        if (this.waiting.get(id) !== write) continue;
        this.stopWaiting(id);
        if (write.queue !== queue) this.touch(id);
      }
    }
  }

  /** A record that is no longer wanted once it has been written gets no row, and so never exists. */
  private async append(queue: Queue, writes: [Write, isWanted: () => boolean][]): Promise<void> {
    if (writes.length === 0 || this.isClosed) return;
    let tail = this.tails[queue];
    if (!tail || tail.weight >= this.segmentBytes) tail = this.open(queue, this.serial + 1);
    let end = await tail.append(
      writes.flatMap(([{ buffers }]) => buffers),
      writes.map(([{ length }]) => length),
    );
    const rows = writes.flatMap(([{ first, second, owner, length }, isWanted]) => {
      end += length;
      return isWanted() ? { first, second, owner, length, offset: end - length } : [];
    });
    if (this.isClosed) return;
    try {
      this.adopt(tail, tail.addRows(rows));
    } catch (error) {
      // The files may now hold rows that the index does not know of, and so would never erase.
      this.drop(tail);
      if (this.leaving) this.drop(this.leaving.segment);
      throw error;
    }
  }

  private chooseVictim(): NonNullable<RecordLog["leaving"]> {
    const { segments, tails } = this;
    const sparse = segments.find(
      (one) => one !== tails[one.queue] && one.liveWeight <= SPARSE * one.weight,
    );
    const main = segments.filter(({ queue }) => queue === "main");
    const isMainFull =
      main.reduce((sum, one) => sum + one.weight, 0) > MAIN_SHARE * this.limitBytes;
    const oldest = isMainFull ? main[0] : segments.find(({ queue }) => queue === "probation");
    const segment = sparse ?? oldest ?? (segments[0] as Segment);
    if (tails[segment.queue] === segment) tails[segment.queue] = undefined;
    return { segment, row: 0, keepsAll: segment === sparse };
  }

  /** Moves a batch of the records that are worth keeping out of the segment that is leaving, and at the end removes it. */
  private async evictSome(): Promise<void> {
    this.leaving ??= this.chooseVictim();
    const { leaving } = this;
    const { segment, keepsAll } = leaving;
    const moves: [Write, () => boolean][] = [];
    let room = this.limitBytes - this.usedBytes;
    const enough = room - BATCH.bytes;
    for (; leaving.row < segment.count && room > enough && moves.length < BATCH.records; ) {
      const row = leaving.row++;
      const length = segment.get(row, "length");
      if (length === 0 || !(keepsAll || segment.used[row]) || weightOf(length) > room) continue;
      room -= weightOf(length);
      const [first, second] = [segment.get(row, "first"), segment.get(row, "second")];
      const queue = segment.used[row] ? "main" : segment.queue;
      const owner = segment.get(row, "owner");
      const bytes = await segment.load(row);
      const write = { first, second, owner, length, queue, buffers: [bytes] };
      if (bytes.length === length) moves.push([write, () => segment.get(row, "length") > 0]);
    }
    for (const queue of ["probation", "main"] as const)
      await this.append(
        queue,
        moves.filter(([write]) => write.queue === queue),
      );
    if (leaving.row === segment.count) this.drop(segment);
  }

  private drop(segment: Segment): void {
    if (this.index.segments[segment.slot] !== segment) return;
    for (let row = 0; row < segment.count; row++) {
      const [first, second] = [segment.get(row, "first"), segment.get(row, "second")];
      if (this.index.find(first, second) === placeOf(segment, row))
        this.index.delete(first, second);
    }
    this.segments = this.segments.filter((one) => one !== segment);
    this.index.segments[segment.slot] = undefined;
    if (this.tails[segment.queue] === segment) this.tails[segment.queue] = undefined;
    if (this.leaving?.segment === segment) this.leaving = undefined;
    try {
      segment.remove();
    } catch (error) {
      segment.close();
      this.troubles.onFailure(error);
    }
  }
}

function headAt(segment: Segment, row: number): DiskRecord | undefined {
  const start = segment.readInto(scratch.subarray(0, HEAD_GUESS_BYTES), row);
  const end = bodyOffset(start);
  if (end <= start.length || end > segment.get(row, "length")) return parseHead(start);
  return parseHead(segment.readInto(Buffer.allocUnsafe(end), row));
}

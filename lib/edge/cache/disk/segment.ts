import {
  closeSync,
  constants,
  fdatasync,
  fdatasyncSync,
  fstatSync,
  openSync,
  read,
  readFileSync,
  readSync,
  rmSync,
  writeSync,
  writev,
} from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";

/** A copy begins in `probation`, and moves to `main` if it has been asked for again by the time its segment goes. */
export type Queue = "probation" | "main";
export const SEGMENT_FILE = /^((probation|main)-(\d{1,12}))\.(data|rows)$/;

/** Keeps an offset within 31 bits. */
export const MAX_SEGMENT_BYTES = 2 ** 30;
export const MAX_RECORD_BYTES = 64 * 1024 * 1024;
/** A record counts for at least this much, so that tiny ones cannot make the index outgrow memory. */
const LEAST_WEIGHT_BYTES = 2048;

/** A row is five 32-bit numbers. In memory, one whose length is zero has been erased. */
const FIELD = { first: 0, second: 1, offset: 2, length: 3, owner: 4 };
const FIELDS = 5;
const ROW_BYTES = 4 * FIELDS;
const ERASED = Buffer.alloc(ROW_BYTES);
const CREATE = constants.O_RDWR | constants.O_CREAT;

export function weightOf(length: number): number {
  return Math.max(LEAST_WEIGHT_BYTES, length + ROW_BYTES);
}

/** Writes all of the bytes in place, or throws. */
export function writeAt(file: number, bytes: Uint8Array, position: number): void {
  if (writeSync(file, bytes, 0, bytes.length, position) < bytes.length)
    throw new Error("The disk took only a part of a write");
}

export type Row = Record<keyof typeof FIELD, number>;

/**
 * Two files: records end to end, and a row for each that says where it is. The rows are also kept in memory,
 * and are all that a start reads. A record exists from when its row is written, and until that is erased.
 */
export class Segment {
  count = 0;
  /** What it takes of the capacity, and how much of that has not been erased. */
  weight = 0;
  liveWeight = 0;
  /** For each row, whether it has been asked for since it was written here. */
  used: Uint8Array;
  /** Set once another process has taken the files over. */
  isReadOnly = false;
  private rows: Int32Array;
  private end: number;
  private readonly path: string;
  private readonly file: number;
  private calls = 0;
  private isClosed = false;

  /** Opens the files, or makes them. */
  constructor(
    folder: string,
    readonly queue: Queue,
    readonly serial: number,
    /** Its place in the index, which a later segment may take over. */
    readonly slot: number,
  ) {
    this.path = join(folder, `${queue}-${serial}`);
    const bytes = this.withRowsFile((file) => readFileSync(file));
    this.file = openSync(`${this.path}.data`, CREATE, 0o600);
    this.end = fstatSync(this.file).size;
    this.count = Math.floor(bytes.length / ROW_BYTES);
    this.rows = new Int32Array(new Uint8Array(bytes.subarray(0, this.count * ROW_BYTES)).buffer);
    this.used = new Uint8Array(this.count);
    this.checkRows();
    const least = Math.max(this.end + bytes.length, this.count * LEAST_WEIGHT_BYTES);
    this.weight = Math.max(least, this.liveWeight);
  }

  get indexBytes(): number {
    return this.rows.byteLength + this.used.byteLength;
  }

  get(row: number, field: keyof Row): number {
    return this.rows[row * FIELDS + FIELD[field]] ?? 0;
  }

  has(row: number, first: number, second: number): boolean {
    return this.rows[row * FIELDS] === first && this.rows[row * FIELDS + 1] === second;
  }

  /** As much of a record as fits in the buffer, and as the file gives. */
  readInto(buffer: Buffer, row: number): Buffer {
    const length = Math.min(buffer.length, this.get(row, "length"));
    try {
      return buffer.subarray(0, readSync(this.file, buffer, 0, length, this.get(row, "offset")));
    } catch {
      return buffer.subarray(0, 0);
    }
  }

  /** A whole record, or what the file gives of it, read in the thread pool. */
  async load(row: number): Promise<Buffer> {
    const buffer = Buffer.allocUnsafeSlow(this.get(row, "length"));
    const { bytesRead } = await this.call((file) =>
      promisify(read)(file, buffer, 0, buffer.length, this.get(row, "offset")),
    ).catch(() => ({ bytesRead: 0 }));
    return buffer.subarray(0, bytesRead);
  }

  /** Appends records, and gives the offset of the first. One append at a time. */
  async append(buffers: Buffer[], lengths: number[]): Promise<number> {
    const offset = this.end;
    const total = lengths.reduce((sum, length) => sum + length, 0);
    const { bytesWritten } = await this.call((file) => promisify(writev)(file, buffers, offset));
    if (bytesWritten < total) throw new Error("The disk took only a part of a write");
    this.end += total;
    for (const length of lengths) this.weight += weightOf(length);
    return offset;
  }

  /** Makes appended records exist, and gives the number of the first row. */
  addRows(added: Row[]): number {
    const start = this.count;
    this.makeRoom(start + added.length);
    for (const [index, { first, second, offset, length, owner }] of added.entries())
      this.rows.set([first, second, offset, length, owner], (start + index) * FIELDS);
    const bytes = new Uint8Array(this.rows.buffer, start * ROW_BYTES, added.length * ROW_BYTES);
    this.withRowsFile((file) => writeAt(file, bytes, start * ROW_BYTES));
    this.count += added.length;
    for (const { length } of added) this.liveWeight += weightOf(length);
    return start;
  }

  /** It writes in place and at once, so that it holds after a kill and works on a full disk. */
  erase(row: number): void {
    this.liveWeight -= weightOf(this.get(row, "length"));
    this.rows[row * FIELDS + FIELD.length] = 0;
    if (!this.isReadOnly) this.withRowsFile((file) => writeAt(file, ERASED, row * ROW_BYTES));
  }

  syncRecords(): Promise<void> {
    return this.call(promisify(fdatasync));
  }

  syncRows(): void {
    this.withRowsFile(fdatasyncSync);
  }

  close(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    if (this.calls === 0) closeSync(this.file);
  }

  remove(): void {
    for (const ending of ["rows", "data"]) rmSync(`${this.path}.${ending}`, { force: true });
    this.close();
  }

  /** A row that points past the end is erased on disk too, or it could come to point at a later record of its id. */
  private checkRows(): void {
    let isDamaged = false;
    for (let row = 0; row < this.count; row++) {
      const offset = this.get(row, "offset");
      const length = this.get(row, "length");
      if (length === 0) continue;
      if (offset >= 0 && length > 0 && length <= MAX_RECORD_BYTES && offset + length <= this.end) {
        this.liveWeight += weightOf(length);
      } else {
        this.rows.fill(0, row * FIELDS, (row + 1) * FIELDS);
        isDamaged = true;
      }
    }
    if (isDamaged) this.withRowsFile((file) => writeAt(file, new Uint8Array(this.rows.buffer), 0));
  }

  private makeRoom(count: number): void {
    if (count <= this.used.length) return;
    const room = Math.ceil(1.25 * count) + 64;
    const [rows, used] = [new Int32Array(room * FIELDS), new Uint8Array(room)];
    rows.set(this.rows);
    used.set(this.used);
    [this.rows, this.used] = [rows, used];
  }

  /** It is not kept open, which halves the descriptors that the cache holds. */
  private withRowsFile<Result>(use: (file: number) => Result): Result {
    const file = openSync(`${this.path}.rows`, CREATE, 0o600);
    try {
      return use(file);
    } finally {
      closeSync(file);
    }
  }

  /** The descriptor stays open until the thread pool has done with it, since its number could come to mean another file. */
  private async call<Result>(use: (file: number) => Promise<Result>): Promise<Result> {
    if (this.isClosed) throw new Error("The segment is closed");
    this.calls++;
    try {
      return await use(this.file);
    } finally {
      if (--this.calls === 0 && this.isClosed) closeSync(this.file);
    }
  }
}

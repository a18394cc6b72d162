import { closeSync, fdatasyncSync, openSync, readFileSync } from "node:fs";
import { uptime } from "node:os";
import { crc32 } from "node:zlib";
import type { JournalPosition } from "@/lib/net/shared-journal";
import { writeAt } from "./segment";

/** Raise it with any change that would make a release misread the files or the heads of another. */
const FORMAT = 2;
/** One sector, which a disk writes whole. */
const HEADER_BYTES = 512;

/** What says whether the records of earlier runs may be trusted. */
export interface LedgerFacts {
  epoch: string;
  /** The last change that the edge had applied, and the test clock's lead then. */
  sequence: number;
  clockOffsetMs: number;
  /** How many times the cache has been opened. */
  run: number;
  /** Goes into every id, so that no visitor can choose where in the index a copy falls. */
  salt: string;
  /** How far its marks include the writes that workers share. */
  writes?: JournalPosition;
}

interface Header extends LedgerFacts {
  format: number;
  /** Which start of the machine this is. Null once all has been synced, so that any will do. */
  boot: string | null;
  /** Of the marks that follow the header: their sum, and the latest, which is written here first. */
  marks?: { sum: number; slot: number; value: number };
}

function bootId(): string {
  try {
    return readFileSync("/proc/sys/kernel/random/boot_id", "latin1").trim();
  } catch {
    // The minute in which the machine started. To be wrong at the turn of one only costs the cache.
    return String(Math.round((Date.now() / 1000 - uptime()) / 60));
  }
}

/** A mark's part in the sum, which so can be kept up without reading the others. */
function term(slot: number, value: number): number {
  return value === 0 ? 0 : crc32(`${slot} ${value}`);
}

function sumOf(marks: Uint32Array): number {
  return marks.reduce((sum, value, slot) => (sum + term(slot, value)) >>> 0, 0);
}

/**
 * Gives nothing if the file is damaged or of another format, or if the machine went down before all was
 * synced: an erasure or a mark may then have been lost.
 */
export function readLedger(path: string): (LedgerFacts & { marks?: Uint32Array }) | undefined {
  try {
    const bytes = readFileSync(path);
    if (crc32(bytes.subarray(4, HEADER_BYTES)) !== bytes.readUInt32LE()) return undefined;
    const header: Header = JSON.parse(bytes.toString("utf8", 4, HEADER_BYTES));
    const { format, boot, marks: latest, ...facts } = header;
    if (format !== FORMAT || (boot !== null && boot !== bootId())) return undefined;
    if (!latest) return facts;
    const marks = new Uint32Array(new Uint8Array(bytes.subarray(HEADER_BYTES)).buffer);
    marks[latest.slot] = latest.value;
    return sumOf(marks) === latest.sum ? { ...facts, marks } : undefined;
  } catch {
    return undefined;
  }
}

/** The one file that is not a segment. Each write is made at once and in place, and throws if it fails. */
export class Ledger {
  private readonly file: number;
  private readonly header: Header;

  constructor(path: string, facts: LedgerFacts, marks: Uint32Array | undefined) {
    this.file = openSync(path, "w", 0o600);
    this.header = { ...facts, format: FORMAT, boot: bootId() };
    try {
      if (marks) this.writeMarks(marks);
      this.update({});
    } catch (error) {
      this.close();
      throw error;
    }
  }

  update(facts: Partial<Header>): void {
    const bytes = Buffer.alloc(HEADER_BYTES, " ");
    bytes.write(JSON.stringify(Object.assign(this.header, facts)), 4);
    bytes.writeUInt32LE(crc32(bytes.subarray(4)));
    writeAt(this.file, bytes, 0);
  }

  /** Call once the slot has its new value. */
  noteMark(marks: Uint32Array, slot: number, before: number): void {
    const value = marks[slot] ?? 0;
    const known = this.header.marks;
    if (!known) {
      this.writeMarks(marks);
      return this.update({});
    }
    const sum = (known.sum - term(slot, before) + term(slot, value)) >>> 0;
    this.update({ marks: { sum, slot, value } });
    writeAt(this.file, new Uint8Array(marks.buffer, 4 * slot, 4), HEADER_BYTES + 4 * slot);
  }

  /** With the segments synced before it, a true `isFinal` lets the cache outlive the machine's restart. */
  sync(isFinal: boolean): void {
    fdatasyncSync(this.file);
    if (!isFinal) return;
    this.update({ boot: null });
    fdatasyncSync(this.file);
  }

  close(): void {
    closeSync(this.file);
  }

  private writeMarks(marks: Uint32Array): void {
    writeAt(this.file, new Uint8Array(marks.buffer), HEADER_BYTES);
    this.header.marks = { sum: sumOf(marks), slot: 0, value: marks[0] ?? 0 };
  }
}

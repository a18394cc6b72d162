/**
 * A record as it lies in a segment: a checksum of its head, one of its body, the length of its head,
 * its id, the head as text, and the body. Nothing is believed that its checksum does not bear out.
 */
// The same sum as zlib's at over twice the speed, which is a tenth of a 100 kB hit.
import { crc32 } from "@node-rs/crc32";

/** Sixteen bytes of a salted hash, one in each character. The key itself is never written. */
export type RecordId = string;
export const ID_BYTES = 16;

const AT = { headSum: 0, bodySum: 4, headLength: 8, id: 12, head: 12 + ID_BYTES };

export interface DiskRecord {
  id: RecordId;
  head: string;
  body: Buffer;
}

/** The bytes that go before the parts of a body. */
export function frame(id: RecordId, head: string, parts: readonly Buffer[]): Buffer {
  const headLength = Buffer.byteLength(head);
  const bytes = Buffer.allocUnsafe(AT.head + headLength);
  const bodySum = parts.reduce((sum, part) => crc32(part, sum), 0);
  bytes.writeUInt32LE(bodySum, AT.bodySum);
  bytes.writeUInt32LE(headLength, AT.headLength);
  bytes.write(id, AT.id, "latin1");
  bytes.write(head, AT.head);
  bytes.writeUInt32LE(crc32(bytes.subarray(AT.bodySum)), AT.headSum);
  return bytes;
}

/** Where the body begins, if the start of a record is to be believed. */
export function bodyOffset(start: Buffer): number {
  return start.length < AT.head ? Infinity : AT.head + start.readUInt32LE(AT.headLength);
}

/** Leaves the body unchecked, so the start of a record will do. */
export function parseHead(bytes: Buffer): DiskRecord | undefined {
  const end = bodyOffset(bytes);
  if (end > bytes.length) return undefined;
  if (crc32(bytes.subarray(AT.bodySum, end)) !== bytes.readUInt32LE(AT.headSum)) return undefined;
  const id = bytes.toString("latin1", AT.id, AT.head);
  return { id, head: bytes.toString("utf8", AT.head, end), body: bytes.subarray(end) };
}

export function parseRecord(bytes: Buffer): DiskRecord | undefined {
  const record = parseHead(bytes);
  return record && crc32(record.body) === bytes.readUInt32LE(AT.bodySum) ? record : undefined;
}

/** One of the four numbers that make up an id. */
export function idWord(id: RecordId, word: number): number {
  const at = 4 * word;
  const low = id.charCodeAt(at) | (id.charCodeAt(at + 1) << 8);
  return low | (id.charCodeAt(at + 2) << 16) | (id.charCodeAt(at + 3) << 24);
}

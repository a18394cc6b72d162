import { Readable, type Writable } from "node:stream";
import { LIMITS } from "@/lib/protocol/limits";
import { FairShare } from "./fair-share";

/** TLS copies all that it is given, and keeps the room afterwards. So a large body is written in slices. */
export const SLICE_BYTES = 64 * 1024;
/** A body of up to this size is written at once, and counts as part of its connection. */
export const SMALL_BYTES = 2 * SLICE_BYTES;

interface Reader {
  destroy(): unknown;
}

/** What is known of a body that is not small. */
interface Use {
  bytes: number;
  /** How many entries hold it. */
  stores: number;
  readers?: Set<Reader>;
  projectId: string;
}

export function* slicesOf(body: Buffer): Generator<Buffer> {
  for (let at = 0; at < body.length; at += SLICE_BYTES) yield body.subarray(at, at + SLICE_BYTES);
}

/** Copies into memory of its own: a slice of Node's shared pool would keep the whole pool alive. */
export function joinChunks(chunks: Buffer[], length: number): Buffer {
  const body = Buffer.allocUnsafeSlow(length);
  let offset = 0;
  for (const chunk of chunks) offset += chunk.copy(body, offset);
  return body;
}

/** Room for one body that is still arriving. */
export class Reservation {
  bytes = 0;

  constructor(
    readonly memory: BodyMemory,
    readonly projectId: string,
  ) {}

  /** It grows only while there is room for another as large, so large bodies never keep small ones out. */
  resize(bytes: number): boolean {
    const { share } = this.memory;
    const more = bytes - this.bytes;
    const spare = Math.min(bytes, LIMITS.cachedBodyBytes);
    if (more > 0 && !share.hasRoom(this.projectId, more + spare)) return false;
    if (more !== 0) share.giveBack(this.projectId, -more);
    this.bytes = bytes;
    return true;
  }
}

/**
 * Bounds the bodies that are in memory and not in the cache: those that are arriving, and those that
 * slow visitors are still reading after the cache has let them go.
 */
export class BodyMemory {
  readonly share: FairShare;
  private readonly uses = new WeakMap<Buffer, Use>();
  /** The bodies that only their readers hold, the longest held first. */
  private readonly uncached = new Set<Use>();

  constructor(capacityBytes: number) {
    this.share = new FairShare(capacityBytes);
  }

  /** Call when a store takes a body, or lets it go. */
  countStored(body: Buffer, step: 1 | -1): void {
    if (body.length <= SMALL_BYTES) return;
    const use = this.useOf(body);
    use.stores += step;
    // An entry that is renewed or compressed is replaced by one with the same body.
    if (use.readers?.size) queueMicrotask(() => this.settle(use));
  }

  /** Counts a body as being read until the returned function is called. The reader may be destroyed to make room. */
  hold(projectId: string, body: Buffer, reader: Reader): () => void {
    if (body.length <= SMALL_BYTES) return () => {};
    const use = this.useOf(body);
    if (!use.readers?.size) use.projectId = projectId;
    use.readers ??= new Set();
    use.readers.add(reader);
    this.settle(use);
    return () => {
      if (use.readers?.delete(reader)) this.settle(use);
    };
  }

  /** Writes a body, or a part of it, as fast as the sink takes it, and ends the sink. */
  send(projectId: string, body: Buffer, sink: Writable, part = body): void {
    if (part.length === 0) return void sink.end();
    if (body.length <= SMALL_BYTES) return void sink.end(part);
    if (sink.destroyed) return;
    sink.once("close", this.hold(projectId, body, sink));
    let at = 0;
    const write = () => {
      while (part.length - at > SLICE_BYTES) {
        at += SLICE_BYTES;
        if (!sink.write(part.subarray(at - SLICE_BYTES, at))) return void sink.once("drain", write);
      }
      sink.end(part.subarray(at));
    };
    write();
  }

  /** A stored body, or a part of it, as a stream. It is held from when reading begins. */
  stream(projectId: string, body: Buffer, part = body): Readable {
    const stream = Readable.from(slicesOf(part), { objectMode: false });
    return stream.once("resume", () => {
      if (!stream.destroyed) stream.once("close", this.hold(projectId, body, stream));
    });
  }

  private useOf(body: Buffer): Use {
    const use = this.uses.get(body) ?? { bytes: body.length, stores: 0, projectId: "" };
    this.uses.set(body, use);
    return use;
  }

  private settle(use: Use): void {
    if (use.stores > 0 || !use.readers?.size) {
      if (this.uncached.delete(use)) this.share.giveBack(use.projectId, use.bytes);
    } else if (!this.uncached.has(use)) {
      for (const older of this.uncached) {
        if (this.share.hasRoom(use.projectId, use.bytes)) break;
        if (older.projectId === use.projectId) this.cutReaders(older);
      }
      if (this.share.take(use.projectId, use.bytes)) this.uncached.add(use);
      else this.cutReaders(use);
    }
  }

  private cutReaders(use: Use): void {
    const readers = [...(use.readers ?? [])];
    use.readers?.clear();
    this.settle(use);
    for (const reader of readers) reader.destroy();
  }
}

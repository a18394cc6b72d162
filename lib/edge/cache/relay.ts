import type { Readable, Transform, Writable } from "node:stream";
import type { Logger } from "pino";
import { joinChunks, Reservation, SLICE_BYTES, slicesOf } from "../budgets/body-memory";
import { contain } from "../model/log";

/** With no room to keep what one visitor has yet to read, the others wait this long for it. */
const PATIENCE_MS = 2000;
/** About what a buffer costs beside its bytes, which counts if an origin sends tiny ones. */
const MIN_CHUNK_BYTES = 256;

export interface Retention {
  maxBytes: number;
  /** The body's length, if it is known and reserved. */
  length?: number;
  reservation: Reservation;
  log: Logger;
  /** Called once: with the whole body, or with why there will be none. */
  settle(result: Buffer | "too-large" | "no-room" | "broken"): void;
}

/** How far one sink has got. */
interface Cursor {
  chunks: number;
  bytes: number;
  isBlocked: boolean;
  onBlocked?: () => void;
}

const costOf = (chunk: Buffer) => Math.max(chunk.length, MIN_CHUNK_BYTES);

/**
 * Streams one origin body to any number of visitors, each at their own pace.
 *
 * While the body is being retained for the cache it is read at the origin's pace, and a late visitor gets
 * what it missed. Otherwise it is read at the fastest visitor's, and kept only until the slowest has had it.
 */
export class Relay {
  relayedBytes = 0;
  private readonly cursors = new Map<Writable, Cursor>();
  private readonly reservation: Reservation | undefined;
  private readonly stallTimer: NodeJS.Timeout;
  private patienceTimer: NodeJS.Timeout | undefined;
  private chunks: Buffer[] = [];
  /** How many chunks every sink has had, and are no longer kept. */
  private dropped = 0;
  private keptBytes = 0;
  private hasEnded = false;
  private isBroken = false;
  /** Where a body of known length is put as it comes, so that it is never in memory twice. */
  private whole: Buffer | undefined;

  constructor(
    private readonly source: Readable,
    private readonly stall: { timeoutMs: number; sourceMayIdle: boolean },
    private retention?: Retention,
  ) {
    this.reservation = retention?.reservation;
    this.stallTimer = setTimeout(() => this.onStall(), stall.timeoutMs);
    source.on("data", (chunk: Buffer) => this.onData(chunk));
    source.once("end", () => this.onEnd());
    source.once("close", () => this.onClose());
    if (source.destroyed) queueMicrotask(() => this.onClose());
  }

  /** Whether a visitor who joins now would still get the whole body. */
  get isJoinable(): boolean {
    return this.retention !== undefined;
  }

  add(sink: Writable, onBlocked?: () => void): void {
    if (this.isBroken) sink.destroy();
    if (sink.destroyed) return void this.pace();
    const cursor = { chunks: 0, bytes: 0, isBlocked: false, onBlocked };
    this.cursors.set(sink, cursor);
    sink.on("drain", () => {
      if (!this.cursors.has(sink)) return;
      cursor.isBlocked = false;
      if (this.source.isPaused()) this.stallTimer.refresh();
      this.feed(sink, cursor);
      this.pace();
    });
    sink.once("close", () => this.cursors.delete(sink) && this.pace());
    this.feed(sink, cursor);
  }

  /** A relay of this body as `transform` changes it, which is retained on the same terms. */
  through(transform: Transform, settle: Retention["settle"]): Relay {
    const { retention } = this;
    const own = retention && {
      ...retention,
      length: undefined,
      reservation: new Reservation(retention.reservation.memory, retention.reservation.projectId),
      settle,
    };
    const relay = new Relay(transform, this.stall, own);
    this.add(transform);
    return relay;
  }

  stopRetaining(): void {
    this.release("no-room");
    this.pace();
  }

  private onData(received: Buffer): void {
    this.stallTimer.refresh();
    const chunk = this.place(received);
    this.relayedBytes += chunk.length;
    for (const slice of chunk.length > SLICE_BYTES ? slicesOf(chunk) : [chunk]) {
      this.chunks.push(slice);
      this.keptBytes += costOf(slice);
    }
    if (this.retention) {
      const { maxBytes, reservation } = this.retention;
      if (this.relayedBytes > maxBytes) this.release("too-large");
      else if (!reservation.resize(Math.max(reservation.bytes, this.keptBytes)))
        this.release("no-room");
    }
    for (const [sink, cursor] of this.cursors) this.feed(sink, cursor);
    this.pace();
  }

  private place(chunk: Buffer): Buffer {
    const [start, end] = [this.relayedBytes, this.relayedBytes + chunk.length];
    const length = this.retention?.length ?? 0;
    if (end > length) return chunk;
    this.whole ??= Buffer.allocUnsafeSlow(length);
    chunk.copy(this.whole, start);
    return this.whole.subarray(start, end);
  }

  private feed(sink: Writable, cursor: Cursor): void {
    for (;;) {
      const chunk = this.chunks[cursor.chunks - this.dropped];
      if (!chunk) break;
      if (cursor.isBlocked) return;
      cursor.chunks++;
      cursor.bytes += chunk.length;
      cursor.isBlocked = !sink.write(chunk);
      if (cursor.isBlocked) cursor.onBlocked?.();
    }
    if (this.hasEnded && this.cursors.delete(sink)) sink.end();
  }

  /** Lets go of what every sink has had, and reads on or waits. Says whether the slowest holds another up. */
  private pace(): boolean {
    if (this.retention) return false;
    let slowest = this.dropped + this.chunks.length;
    let isWanted = false;
    for (const { chunks, isBlocked } of this.cursors.values()) {
      slowest = Math.min(slowest, chunks);
      isWanted ||= !isBlocked;
    }
    for (const chunk of this.chunks.splice(0, slowest - this.dropped))
      this.keptBytes -= costOf(chunk);
    this.dropped = slowest;
    const hasRoom = this.reservation?.resize(this.keptBytes) ?? true;

    if (this.hasEnded) return false;
    if (this.cursors.size === 0) this.source.destroy();
    else if (isWanted && hasRoom) this.source.resume();
    else this.source.pause();
    if (!isWanted || hasRoom) return false;
    this.patienceTimer ??= setTimeout(() => this.onPatienceLost(), PATIENCE_MS).unref();
    return true;
  }

  private onPatienceLost(): void {
    const isHeldUp = this.pace();
    this.patienceTimer = undefined;
    if (isHeldUp) this.cut(({ chunks }) => chunks === this.dropped);
  }

  private onStall(): void {
    this.stallTimer.refresh();
    if (this.source.isPaused()) this.cut(({ isBlocked }) => isBlocked);
    else if (!this.stall.sourceMayIdle) this.source.destroy();
  }

  private onEnd(): void {
    clearTimeout(this.stallTimer);
    this.hasEnded = true;
    if (this.retention) this.handOver(this.retention.reservation);
    for (const [sink, cursor] of this.cursors) this.feed(sink, cursor);
    this.pace();
  }

  /** Those who are behind read on from the body that the cache holds, so that there is only one. */
  private handOver({ memory, projectId }: Reservation): void {
    const { whole, relayedBytes } = this;
    const body = whole?.length === relayedBytes ? whole : joinChunks(this.chunks, relayedBytes);
    const cursors = [...this.cursors];
    this.cursors.clear();
    this.release(body);
    this.pace();
    for (const [sink, { bytes }] of cursors)
      memory.send(projectId, body, sink, body.subarray(bytes));
  }

  private onClose(): void {
    if (this.hasEnded) return;
    clearTimeout(this.stallTimer);
    this.hasEnded = true;
    this.isBroken = true;
    this.release("broken");
    this.cut(() => true);
  }

  /** Cutting the connection is the only way to tell a visitor that the body is incomplete. */
  private cut(isChosen: (cursor: Cursor) => boolean): void {
    for (const [sink, cursor] of this.cursors)
      if (isChosen(cursor) && this.cursors.delete(sink)) sink.destroy();
    this.pace();
  }

  private release(result: Parameters<Retention["settle"]>[0]): void {
    const { retention } = this;
    if (!retention) return;
    this.retention = undefined;
    this.whole = undefined;
    contain(retention.log, () => retention.settle(result));
  }
}

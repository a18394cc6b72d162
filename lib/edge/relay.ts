import type { Readable, Transform, Writable } from "node:stream";
import type { Logger } from "pino";
import type { BufferBudget } from "./buffer-budget";
import { contain } from "./contain";

export interface Retention {
  maxBytes: number;
  budget: BufferBudget;
  projectId: string;
  log: Logger;
  /** Called once: with the whole body, or with why there will be none. */
  settle(result: Buffer | "too-large" | "no-room" | "broken"): void;
}

/** Copies into memory of its own: a slice of Node's shared pool would keep the whole pool alive. */
function join(chunks: Buffer[], length: number): Buffer {
  const body = Buffer.allocUnsafeSlow(length);
  let offset = 0;
  for (const chunk of chunks) offset += chunk.copy(body, offset);
  return body;
}

/**
 * Streams one origin body to any number of visitors as it arrives.
 *
 * While the body is being retained for the cache it is read at the origin's pace, so a slow visitor
 * delays nobody and a late one gets what it missed. Otherwise it is read at the slowest visitor's.
 */
export class Relay {
  relayedBytes = 0;
  private readonly sinks = new Set<Writable>();
  private readonly blocked = new Set<Writable>();
  private readonly stallTimer: NodeJS.Timeout;
  private chunks: Buffer[] = [];
  private retainedBytes = 0;

  constructor(
    private readonly source: Readable,
    private readonly stall: { timeoutMs: number; sourceMayIdle: boolean },
    private retention?: Retention,
  ) {
    this.stallTimer = setTimeout(() => this.onStall(), stall.timeoutMs);
    source.on("data", (chunk: Buffer) => this.onData(chunk));
    source.once("end", () => this.finish(true));
    source.once("close", () => this.finish(false));
    if (source.destroyed) queueMicrotask(() => this.finish(false));
  }

  /** Whether a visitor who joins now would still get the whole body. */
  get isJoinable(): boolean {
    return this.retention !== undefined;
  }

  add(sink: Writable): void {
    if (sink.destroyed) return this.remove(sink);
    this.sinks.add(sink);
    for (const chunk of this.chunks) sink.write(chunk);
    sink.on("drain", () => this.unblock(sink));
    sink.once("close", () => this.remove(sink));
  }

  /** A relay of this body as `transform` changes it, which is retained on the same terms. */
  through(transform: Transform, settle: Retention["settle"]): Relay {
    const relay = new Relay(transform, this.stall, this.retention && { ...this.retention, settle });
    this.add(transform);
    return relay;
  }

  stopRetaining(): void {
    this.release("no-room");
    this.stopIfUnwanted();
  }

  private onData(chunk: Buffer): void {
    this.stallTimer.refresh();
    this.relayedBytes += chunk.length;
    this.retain(chunk);
    for (const sink of this.sinks) {
      if (!sink.write(chunk) && !this.retention) this.blocked.add(sink);
    }
    if (this.blocked.size > 0) this.source.pause();
    this.stopIfUnwanted();
  }

  private retain(chunk: Buffer): void {
    if (!this.retention) return;
    const { maxBytes, budget, projectId } = this.retention;
    if (this.retainedBytes + chunk.length > maxBytes) return this.release("too-large");
    if (!budget.take(projectId, chunk.length)) return this.release("no-room");
    this.retainedBytes += chunk.length;
    this.chunks.push(chunk);
  }

  private release(result: Parameters<Retention["settle"]>[0]): void {
    const { retention } = this;
    if (!retention) return;
    this.retention = undefined;
    this.chunks = [];
    retention.budget.giveBack(retention.projectId, this.retainedBytes);
    contain(retention.log, () => retention.settle(result));
  }

  private finish(complete: boolean): void {
    clearTimeout(this.stallTimer);
    if (this.retention) this.release(complete ? join(this.chunks, this.retainedBytes) : "broken");
    for (const sink of this.sinks) {
      // Cutting the connection is the only way to tell a visitor that the body is incomplete.
      if (complete) sink.end();
      else sink.destroy();
    }
    this.sinks.clear();
  }

  private remove(sink: Writable): void {
    this.sinks.delete(sink);
    this.unblock(sink);
    this.stopIfUnwanted();
  }

  private unblock(sink: Writable): void {
    if (this.blocked.delete(sink) && this.blocked.size === 0) this.source.resume();
  }

  private stopIfUnwanted(): void {
    if (this.sinks.size === 0 && !this.retention) this.source.destroy();
  }

  private onStall(): void {
    this.stallTimer.refresh();
    if (this.blocked.size > 0) for (const sink of this.blocked) sink.destroy();
    else if (!this.stall.sourceMayIdle) this.source.destroy();
  }
}

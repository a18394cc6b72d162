import { setTimeout as sleep } from "node:timers/promises";
import type { Worker } from "node:worker_threads";
import type { Logger } from "pino";
import { errorMessage } from "@/lib/protocol/errors";
import { startWriter, type Written } from "./writer-thread";

/** The size of each of the two buffers. Only the part that has been used takes memory. */
export const BACKLOG_BYTES = 8 * 1024 * 1024;
/** Lines go to the writer when there are this many bytes of them, or the first has waited this long. */
const BATCH = { bytes: 256 * 1024, waitMs: 50 };
const WARN_EVERY_MS = 10_000;
const CLOSING_MS = 20;
const LAST_WRITE_MS = 1000;
const THREAD_EXIT_MS = 200;
const TOO_SLOW = "The file or the pipe does not take lines as fast as they come.";

const sharedBuffer = () => Buffer.from(new SharedArrayBuffer(BACKLOG_BYTES));

/** `--access-log`. Lines gather in one buffer while a thread writes the other. Nothing here waits, so a line that finds no room is dropped and counted. */
export class AccessLog {
  private filling = sharedBuffer();
  private spare = sharedBuffer();
  private bytes = 0;
  private lines = 0;
  /** How many lines the thread has in hand. */
  private linesOut = 0;
  private timer: NodeJS.Timeout | undefined;
  private onIdle: (() => void) | undefined;
  private readonly writer: Worker;
  private unwarned = { dropped: 0, cause: "" };
  private warnTimer: NodeJS.Timeout | undefined;

  constructor(
    private readonly path: string,
    private readonly log: Logger,
    private readonly countDropped: (lines: number) => void,
  ) {
    this.writer = startWriter(path)
      .on("message", (written: Written) => this.finish(written))
      .on("error", (error) => log.error({ cause: errorMessage(error) }, "The access log failed"));
  }

  /** Takes a line of ASCII, with its newline. */
  write(line: string): void {
    if (this.bytes + line.length > BACKLOG_BYTES) return this.drop(1, TOO_SLOW);
    this.bytes += this.filling.write(line, this.bytes, "latin1");
    if (this.lines++ === 0) this.timer = setTimeout(() => this.handOver(), BATCH.waitMs);
    if (this.bytes >= BATCH.bytes) this.handOver();
  }

  /** Writes what is left, unless that takes more than a second. */
  async close(): Promise<void> {
    // The connections that a stop has cut report their requests as they close.
    await sleep(CLOSING_MS);
    this.handOver();
    if (this.linesOut > 0) {
      const idle = new Promise<void>((resolve) => (this.onIdle = resolve));
      await Promise.race([idle, sleep(LAST_WRITE_MS, undefined, { ref: false })]);
    }
    clearTimeout(this.timer);
    this.writer.removeAllListeners("message");
    this.drop(this.lines + this.linesOut, TOO_SLOW);
    this.warn();
    const isStuck = await Promise.race([
      this.writer.terminate().then(() => false),
      sleep(THREAD_EXIT_MS, true),
    ]);
    // Node.js does not exit until its threads have, and this one is inside a write that may never return.
    if (isStuck && this.linesOut > 0)
      process.once("exit", () => process.kill(process.pid, "SIGKILL"));
  }

  private handOver(): void {
    if (this.linesOut > 0 || this.lines === 0) return;
    clearTimeout(this.timer);
    this.timer = undefined;
    this.writer.postMessage(this.filling.subarray(0, this.bytes));
    [this.filling, this.spare] = [this.spare, this.filling];
    this.linesOut = this.lines;
    this.bytes = this.lines = 0;
  }

  private finish({ dropped, cause = "" }: Written): void {
    this.linesOut = 0;
    this.drop(dropped, cause);
    if (this.onIdle || this.bytes >= BATCH.bytes) this.handOver();
    // It may have run out while the thread was busy.
    else this.timer?.refresh();
    if (this.linesOut === 0) this.onIdle?.();
  }

  private drop(lines: number, cause: string): void {
    if (lines === 0) return;
    this.countDropped(lines);
    this.unwarned.dropped += lines;
    this.unwarned.cause = cause;
    if (!this.warnTimer) this.warn();
  }

  /** Says so at the first drop, and then now and again with the number since. */
  private warn(): void {
    const { dropped, cause } = this.unwarned;
    clearTimeout(this.warnTimer);
    this.warnTimer = undefined;
    if (dropped === 0) return;
    this.log.warn({ file: this.path, dropped, cause }, "The access log has dropped lines");
    this.unwarned.dropped = 0;
    this.warnTimer = setTimeout(() => this.warn(), WARN_EVERY_MS).unref();
  }
}

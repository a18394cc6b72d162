/**
 * The thread that writes the access log. A write to a pipe or a disk can take for ever, and Node's own
 * thread pool is shared with compression and the disk cache, so the log has a thread to itself.
 */
import { Worker } from "node:worker_threads";

/** Whole lines, in shared memory. */
export type Batch = Uint8Array;

/** The answer to a batch: how many of its last lines were not written, and why. */
export interface Written {
  dropped: number;
  cause?: string;
}

/** Its source text is the thread's program, so it may use nothing from outside its own body. */
function writeBatches(path: string, atomicBytes: number): void {
  const fs = process.getBuiltinModule("node:fs");
  const { parentPort } = process.getBuiltinModule("node:worker_threads");
  const { O_WRONLY, O_APPEND, O_CREAT, O_NONBLOCK = 0 } = fs.constants;
  const [NEWLINE, RETRY_MS, LOOK_MS] = [10, 2, 1000];
  const isStdout = path === "-";
  const never = new Int32Array(new SharedArrayBuffer(4));
  let fd = isStdout ? 1 : undefined;

  /** The descriptor of the file that now has the name. One that was renamed serves until another can be opened. */
  function current(): number {
    if (isStdout) return 1;
    const open = fd === undefined ? undefined : fs.fstatSync(fd, { bigint: true });
    try {
      const named = fs.statSync(path, { bigint: true, throwIfNoEntry: false });
      if (fd !== undefined && named?.ino === open?.ino && named?.dev === open?.dev) return fd;
      const opened = fs.openSync(path, O_WRONLY | O_APPEND | O_CREAT | O_NONBLOCK, 0o640);
      if (fd !== undefined) fs.closeSync(fd);
      fd = opened;
    } catch (error) {
      if (fd === undefined || !open?.nlink) throw error;
    }
    return fd;
  }

  /** Takes back the half of a line that a full disk has left, so that the next line does not join it. */
  function takeBack(bytes: number): void {
    try {
      if (fd !== undefined && !isStdout) fs.ftruncateSync(fd, fs.fstatSync(fd).size - bytes);
    } catch {
      // It is a pipe, or a file that may only grow.
    }
  }

  function write(batch: Batch): Written {
    let at = 0;
    try {
      const to = current();
      // Other workers write here too. An append to a file is never split, but a long write to a pipe is.
      const most = fs.fstatSync(to).isFile() ? batch.length : atomicBytes;
      while (at < batch.length) {
        try {
          at += fs.writeSync(to, batch, at, batch.lastIndexOf(NEWLINE, at + most - 1) + 1 - at);
        } catch (error) {
          if ((error as NodeJS.ErrnoException).code !== "EAGAIN") throw error;
          Atomics.wait(never, 0, 0, RETRY_MS);
        }
      }
      return { dropped: 0 };
    } catch (error) {
      const whole = batch.subarray(0, at).lastIndexOf(NEWLINE) + 1;
      if (whole < at) takeBack(at - whole);
      let dropped = 0;
      for (; at < batch.length; at = batch.indexOf(NEWLINE, at) + 1) dropped++;
      return { dropped, cause: (error as Error).message };
    }
  }

  parentPort?.on("message", (batch: Batch) => parentPort.postMessage(write(batch)));
  // Makes the file before any request, and lets go of one that was rotated while none came.
  const look = () => write(new Uint8Array());
  setInterval(look, LOOK_MS);
  look();
}

/** `PIPE_BUF`: Linux keeps a write of this much to a pipe in one piece. No line is longer. */
export const MAX_LINE_BYTES = 4096;

/** Post it one `Batch` at a time. `path` is a file's, or `-` for stdout. */
export function startWriter(path: string): Worker {
  return new Worker(`(${writeBatches})(${JSON.stringify(path)}, ${MAX_LINE_BYTES})`, {
    eval: true,
    execArgv: [],
    resourceLimits: { maxYoungGenerationSizeMb: 1 },
  });
}

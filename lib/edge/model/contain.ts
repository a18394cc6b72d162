/** A bug in serving one visitor costs at most that visitor's connection, and never the process. */
import type { Logger } from "pino";

interface Destroyable {
  destroy(): unknown;
}

export function reportBug(log: Logger, err: unknown, connection?: Destroyable): void {
  log.error({ err }, "The edge failed, and goes on");
  connection?.destroy();
}

/** Runs work that a socket, a stream or a timer calls, where nothing else would catch a throw or a rejection. */
export function contain(log: Logger, work: () => unknown, connection?: Destroyable): void {
  try {
    const result = work();
    if (result instanceof Promise) result.catch((error) => reportBug(log, error, connection));
  } catch (error) {
    reportBug(log, error, connection);
  }
}

import { format, stripVTControlCharacters } from "node:util";
import type { Logger } from "pino";

const LEVELS = { log: "debug", info: "debug", warn: "warn", error: "error" } as const;

/** Sends to the log what libraries and Node.js would print as text: the console, warnings and a crash. */
export function logStrayOutput(log: Logger): void {
  for (const [method, level] of Object.entries(LEVELS)) {
    console[method as keyof typeof LEVELS] = (...parts: unknown[]) =>
      log[level](stripVTControlCharacters(format(...parts)).trim());
  }
  process.removeAllListeners("warning");
  process.on("warning", (warning) => log.warn({ err: warning }, warning.message));
  process.on("uncaughtException", (error) => {
    // Next.js adds a listener of its own, which reports the error and carries on.
    if (process.listenerCount("uncaughtException") > 1) return;
    log.fatal({ err: error }, "The process has crashed");
    process.exit(1);
  });
}

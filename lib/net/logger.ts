import { format, stripVTControlCharacters } from "node:util";
import type { Logger } from "pino";
import pino from "pino";
import { plainJson } from "@/lib/protocol/text/plain-text";

/** JSON lines on stderr, which leaves stdout to a command's result. */
export function createLogger(name: string, level: string): Logger {
  // A line that cannot be written, as to a full disk, is dropped with the stream that holds it.
  const open = (): pino.DestinationStream =>
    pino.destination({ fd: 2, sync: true }).on("error", () => {
      stream = open();
    });
  let stream = open();
  const options = { name, level, hooks: { streamWrite: plainJson } };
  return pino(options, { write: (line) => stream.write(line) });
}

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

import pino, { type Logger } from "pino";

/** JSON lines on stderr, which leaves stdout to a command's result. */
export function createLogger(name: string, level: string): Logger {
  return pino({ name, level }, pino.destination({ fd: 2, sync: true }));
}

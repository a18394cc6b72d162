import pino, { type Logger } from "pino";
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

import type { Complain } from "@/lib/protocol/text/file-text";
import { CliError } from "./outcome";

/** Makes the errors for faults in one file. */
export function complainOf(name: string): Complain {
  return (message, line) =>
    new CliError("bad_request", `${name}${line ? `, line ${line}` : ""}: ${message}`);
}

import type { Complain } from "@/lib/protocol/text/file-text";

export interface Suggestion {
  command: string;
  when: string;
}

/** What a command returns. It never prints its result itself. */
export interface Success {
  message: string;
  /** Members of the JSON result, beside `status` and `message`. */
  data?: object;
  /** More for a person to read, under the message. */
  lines?: string[];
  next?: Suggestion[];
  /** Also show the text on stderr when the result is JSON, for whoever reads the log. */
  announce?: boolean;
  /** For the few commands that are exempt from JSON: all of stdout, in place of the members above. */
  raw?: string;
  /** The exit code of another program, which the command ran. */
  exitCode?: number;
}

/** Stable: scripts branch on these. The API's other error codes pass through as they are. */
const ACTION_REQUIRED = new Set([
  "missing_arguments",
  "confirmation_required",
  "payment_required",
  "missing_token",
  "missing_project",
  "missing_scope",
]);
const USAGE = new Set(["missing_arguments", "invalid_arguments"]);

/** How a command fails. */
export class CliError extends Error {
  constructor(
    readonly reason: string,
    message: string,
    /** `field` is the path of the first value that the server refused, such as `products.0.slug`. */
    readonly extra: { next?: Suggestion[]; data?: object; lines?: string[]; field?: string } = {},
  ) {
    super(message);
  }

  get status(): "action_required" | "error" {
    return ACTION_REQUIRED.has(this.reason) ? "action_required" : "error";
  }

  get exitCode(): number {
    return USAGE.has(this.reason) ? 2 : 1;
  }
}

export function invalidArguments(message: string): CliError {
  return new CliError("invalid_arguments", message);
}

/** Makes errors that name a file and a line in it. */
export function fileErrors(name: string): Complain {
  return (message, line) =>
    new CliError("bad_request", `${name}${line ? `, line ${line}` : ""}: ${message}`);
}

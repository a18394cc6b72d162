import { setTimeout as sleep } from "node:timers/promises";
import { CliError } from "./outcome";

const POLL_MS = 1000;
/** A follower outlasts a restart of the server, and gives up after so many failures in a row. */
const MAX_FAILURES = 60;
const TRANSIENT_FAILURES = ["unreachable", "timeout", "unavailable", "rate_limited"];

/** Follows a log until it is interrupted. `printAfter` prints what is newer than a cursor, and returns the next one. */
export async function follow(
  printAfter: (cursor: number | undefined) => Promise<number>,
  pollMs = POLL_MS,
): Promise<never> {
  // A reader such as `head` has closed the pipe.
  process.stdout.once("error", () => process.exit(0));
  let cursor: number | undefined;
  for (let failures = 0; ; await sleep(pollMs)) {
    try {
      cursor = await printAfter(cursor);
      failures = 0;
    } catch (error) {
      const isTransient = error instanceof CliError && TRANSIENT_FAILURES.includes(error.reason);
      if (!isTransient || cursor === undefined || ++failures >= MAX_FAILURES) throw error;
    }
  }
}
